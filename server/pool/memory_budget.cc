#include "server/pool/memory_budget.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"

namespace merit::serving {
namespace {

constexpr int64_t kMebibyte = 1 << 20;
// Code, stacks, connections and metrics.
constexpr int64_t kProcessBytes = 48 * kMebibyte;
constexpr int64_t kTinyRequestBytes = 64 << 10;

int64_t Mebibytes(int64_t bytes) { return (bytes + kMebibyte - 1) / kMebibyte; }

}  // namespace

MemoryBudget::MemoryBudget(MemoryOptions options, int workers)
    : options_(std::move(options)),
      reserve_bytes_(std::min(options_.max_bytes / 8, (256 + 16 * workers) * kMebibyte)),
      small_bytes_(std::max(reserve_bytes_ / 4, 8 * kMebibyte)),
      room_bytes_(options_.max_bytes - kProcessBytes - options_.kept_bytes - reserve_bytes_),
      worker_share_bytes_(room_bytes_ / (workers + 1)) {}

bool MemoryBudget::IsTiny(const TaskTraits& traits) const {
  return IsSmall(traits) && traits.held_bytes <= kTinyRequestBytes;
}

absl::Status MemoryBudget::Check(const TaskTraits& traits, int64_t waiting_bytes,
                                 int64_t largest_need_bytes) const {
  if (traits.held_bytes + traits.need_bytes > room_bytes_) {
    return absl::ResourceExhaustedError(absl::StrFormat(
        "the request needs an estimated %d MiB of memory, but one call may have %d MiB of this "
        "server's max_memory, %d MiB; make the problem smaller or raise --max-memory",
        Mebibytes(traits.held_bytes + traits.need_bytes), room_bytes_ / kMebibyte,
        Mebibytes(options_.max_bytes)));
  }
  const int64_t largest = std::max(largest_need_bytes, traits.need_bytes);
  if (waiting_bytes + traits.held_bytes + largest > room_bytes_ ||
      traits.held_bytes > FreeBytes() + reserve_bytes_ / 2) {
    return absl::ResourceExhaustedError(absl::StrFormat(
        "other calls leave no memory in which this request could wait (max_memory is %d MiB); "
        "try again later",
        Mebibytes(options_.max_bytes)));
  }
  return absl::OkStatus();
}

int64_t MemoryBudget::FreeBytes() const {
  const int64_t overflow = std::max<int64_t>(0, options_.read_kept_bytes() - options_.kept_bytes);
  return room_bytes_ - held_bytes_ - granted_.from_room - overflow;
}

bool MemoryBudget::FitsReserve(const TaskTraits& traits) const {
  return IsSmall(traits) && granted_.from_reserve + traits.need_bytes <= reserve_bytes_;
}

MemoryBudget::Grant MemoryBudget::Take(const TaskTraits& traits, Growth growth) {
  Grant grant;
  (FitsReserve(traits) ? grant.from_reserve : grant.from_room) = traits.need_bytes;
  if (traits.grows && growth != Growth::kNone) {
    const int64_t wanted = growth == Growth::kFull
                               ? std::max(worker_share_bytes_, 3 * traits.need_bytes)
                               : std::max(worker_share_bytes_ / 4, traits.need_bytes);
    // Some is always left for the next task to come.
    const int64_t spare = (FreeBytes() - grant.from_room) / 4 * 3;
    grant.from_room += std::clamp<int64_t>(spare, 0, wanted);
  }
  granted_.from_reserve += grant.from_reserve;
  granted_.from_room += grant.from_room;
  return grant;
}

void MemoryBudget::Release(const Grant& grant) {
  granted_.from_reserve -= grant.from_reserve;
  granted_.from_room -= grant.from_room;
}

int64_t MemoryBudget::UsedBytes() const {
  return held_bytes_ + granted_.bytes() + options_.read_kept_bytes();
}

}  // namespace merit::serving
