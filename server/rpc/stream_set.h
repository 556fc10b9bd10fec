#ifndef MERIT_SERVER_RPC_STREAM_SET_H_
#define MERIT_SERVER_RPC_STREAM_SET_H_

#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "absl/status/status.h"

namespace merit::serving {

// The open streams, and the one thread that polls them so that no solver has to wake one.
class StreamSet {
 public:
  class Stream {
   public:
    virtual ~Stream() = default;
    // Sends what is due. It must not block.
    virtual void Poll() = 0;
  };

  explicit StreamSet(int max_streams);
  ~StreamSet();

  absl::Status Add(const std::shared_ptr<Stream>& stream, const std::string& client);
  void Remove(const Stream* stream);
  int size() const;

 private:
  struct Member {
    std::shared_ptr<Stream> stream;
    std::string client;
  };

  void PollAll();

  const int max_streams_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::map<const Stream*, Member> members_;
  bool exiting_ = false;
  std::thread thread_;
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_RPC_STREAM_SET_H_
