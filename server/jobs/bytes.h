#ifndef MERIT_SERVER_JOBS_BYTES_H_
#define MERIT_SERVER_JOBS_BYTES_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

namespace merit::serving {

// A serialized message. Jobs keep these: they are small, sized exactly, and sent without a copy.
using Bytes = std::shared_ptr<const std::string>;

// Counts messages for as long as anyone holds them: the history, a record that waits for the disk,
// or gRPC on behalf of a slow reader. They may outlive it.
class ByteCounter {
 public:
  Bytes Keep(std::string message) const {
    const auto counted = std::make_shared<Counted>(std::move(message), total_);
    return {counted, &counted->message};
  }
  int64_t total() const { return *total_; }

 private:
  using Total = std::shared_ptr<std::atomic<int64_t>>;
  struct Counted {
    Counted(std::string bytes, Total sum) : message(std::move(bytes)), total(std::move(sum)) {
      *total += std::ssize(message);
    }
    ~Counted() { *total -= std::ssize(message); }

    const std::string message;
    const Total total;
  };

  const Total total_ = std::make_shared<std::atomic<int64_t>>(0);
};

}  // namespace merit::serving

#endif  // MERIT_SERVER_JOBS_BYTES_H_
