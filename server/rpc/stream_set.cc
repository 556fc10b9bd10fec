#include "server/rpc/stream_set.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "server/pool/queue.h"

namespace merit::serving {
namespace {

constexpr std::chrono::milliseconds kPollInterval(10);

}  // namespace

StreamSet::StreamSet(int max_streams) : max_streams_(max_streams), thread_([this] { PollAll(); }) {}

StreamSet::~StreamSet() {
  {
    const std::lock_guard lock(mutex_);
    exiting_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

absl::Status StreamSet::Add(const std::shared_ptr<Stream>& stream, const std::string& client) {
  const std::lock_guard lock(mutex_);
  const int64_t share = ClientShare(max_streams_);
  const auto same_client = [&](const auto& member) { return member.second.client == client; };
  if (std::ssize(members_) >= max_streams_ ||
      (std::ssize(members_) >= share &&
       std::count_if(members_.begin(), members_.end(), same_client) >= share)) {
    return absl::ResourceExhaustedError(absl::StrCat("too many streams are open (max_streams is ",
                                                     max_streams_, ", and one client may have ",
                                                     share, "); try again later"));
  }
  members_[stream.get()] = {stream, client};
  if (members_.size() == 1) changed_.notify_all();
  return absl::OkStatus();
}

void StreamSet::Remove(const Stream* stream) {
  const std::lock_guard lock(mutex_);
  members_.erase(stream);
}

int StreamSet::size() const {
  const std::lock_guard lock(mutex_);
  return static_cast<int>(members_.size());
}

void StreamSet::PollAll() {
  std::vector<std::shared_ptr<Stream>> streams;
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return exiting_ || !members_.empty(); });
    if (changed_.wait_for(lock, kPollInterval, [this] { return exiting_; })) return;
    for (const auto& [key, member] : members_) streams.push_back(member.stream);
    lock.unlock();
    for (const auto& stream : streams) stream->Poll();
    streams.clear();
    lock.lock();
  }
}

}  // namespace merit::serving
