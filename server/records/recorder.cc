#include "server/records/recorder.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <exception>
#include <filesystem>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"

namespace merit::serving {
namespace {

// Under load, the records of this long share one file and one sync.
constexpr std::chrono::milliseconds kGatherTime(50);
constexpr std::chrono::seconds kExpiryInterval(1);
// Someone else, such as another replica, may have added or removed files.
constexpr absl::Duration kStockInterval = absl::Minutes(10);
constexpr int64_t kMaxBatchBytes = 4 << 20;
constexpr int64_t kDiskBlockBytes = 4096;

int64_t OnDisk(int64_t bytes) {
  return (bytes + kDiskBlockBytes - 1) / kDiskBlockBytes * kDiskBlockBytes;
}

absl::Status CannotWrite(const std::string& path) {
  return absl::InvalidArgumentError(
      absl::StrCat("cannot write to ", path, ": ", std::generic_category().message(errno)));
}

class Descriptor {
 public:
  Descriptor(const std::string& path, int flags)
      : number_(open(path.c_str(), flags | O_CLOEXEC, S_IRUSR | S_IWUSR)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int number() const { return number_; }
  // A writer holds its unfinished file's lock, so one whose lock is free was left by a crash.
  bool Lock() const { return flock(number_, LOCK_EX | LOCK_NB) == 0; }

  bool WriteAndSync(absl::string_view rest) const {
    while (!rest.empty()) {
      const ssize_t written = write(number_, rest.data(), rest.size());
      if (written < 0 && errno != EINTR) return false;
      rest.remove_prefix(std::max<ssize_t>(written, 0));
    }
    return fsync(number_) == 0;
  }

 private:
  const int number_;
};

// Removes what crashes left unfinished. Returns whether the directory holds only records.
bool Tidy(const std::string& directory) {
  bool only_records = true;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(directory, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    const std::string whole_name(absl::StripSuffix(name, kUnfinishedSuffix));
    if (RecordFileInfo info; !ParseRecordFileName(whole_name, info)) {
      only_records = false;
    } else if (whole_name != name && Descriptor(entry->path(), O_RDWR).Lock()) {
      unlink(entry->path().c_str());
    }
  }
  return only_records;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Recorder>> Recorder::Open(RecordOptions options,
                                                         int64_t max_pending_bytes,
                                                         std::string version, Report report) {
  const std::string& directory = options.directory;
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error) errno = error.value();
  if (error || access(directory.c_str(), R_OK | W_OK | X_OK) != 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("--record-dir: ", CannotWrite(directory).message()));
  }
  // A directory that serves others too keeps its mode. The files are private either way.
  struct stat mode = {};
  if (Tidy(directory) && stat(directory.c_str(), &mode) == 0 && (mode.st_mode & S_ISVTX) == 0) {
    chmod(directory.c_str(), S_IRWXU);
  }
  return std::unique_ptr<Recorder>(
      new Recorder(std::move(options), max_pending_bytes, std::move(version), std::move(report)));
}

Recorder::Recorder(RecordOptions options, int64_t max_pending_bytes, std::string version,
                   Report report)
    : options_(std::move(options)),
      max_pending_bytes_(max_pending_bytes),
      version_(std::move(version)),
      report_(std::move(report)),
      writer_([this] { Run(); }) {}

Recorder::~Recorder() {
  {
    const std::lock_guard lock(mutex_);
    exiting_ = true;
  }
  wake_.notify_one();
  writer_.join();
}

void Recorder::Add(EndedJob ended) {
  PendingRecord record = {.problem = std::move(ended.problem),
                          .options = std::move(ended.options),
                          .result = std::move(ended.result)};
  *record.head.mutable_job() = std::move(ended.job);
  record.head.set_version(version_);
  record.head.set_code(absl::StatusCodeToString(ended.code));
  const timespec now = absl::ToTimespec(absl::Now());
  record.head.mutable_answer_time()->set_seconds(now.tv_sec);
  record.head.mutable_answer_time()->set_nanos(static_cast<int32_t>(now.tv_nsec));
  // One record of any size may wait, and the small ones behind it still have their full room.
  const bool is_large = record.bytes() > max_pending_bytes_ / 2;
  const std::lock_guard lock(mutex_);
  if (is_large ? std::exchange(holds_large_, true)
               : pending_bytes_ + record.bytes() > max_pending_bytes_) {
    ++counts_.dropped;
    return;
  }
  if (pending_.empty()) wake_.notify_one();
  if (!is_large) pending_bytes_ += record.bytes();
  pending_.push_back(std::move(record));
}

RecordCounts Recorder::counts() const {
  const std::lock_guard lock(mutex_);
  RecordCounts counts = counts_;
  counts.disk_bytes = disk_bytes_;
  return counts;
}

std::vector<PendingRecord> Recorder::TakeBatch() {
  std::vector<PendingRecord> batch;
  int64_t room = std::min(kMaxBatchBytes, options_.max_bytes / 8);
  while (!pending_.empty() && (batch.empty() || pending_.front().bytes() <= room)) {
    const int64_t bytes = pending_.front().bytes();
    room -= bytes;
    if (bytes > max_pending_bytes_ / 2) {
      holds_large_ = false;
    } else {
      pending_bytes_ -= bytes;
    }
    batch.push_back(std::move(pending_.front()));
    pending_.pop_front();
  }
  return batch;
}

void Recorder::Run() {
  pthread_setname_np(pthread_self(), "merit-recorder");
  absl::Time next_stock = absl::InfinitePast();
  bool failing = false;
  std::unique_lock lock(mutex_);
  while (!exiting_ || !pending_.empty()) {
    std::vector<PendingRecord> batch = TakeBatch();
    const bool has_backlog = !pending_.empty();
    const int64_t count = std::ssize(batch);
    lock.unlock();
    absl::Status status;
    try {
      if (absl::Now() >= next_stock) {
        next_stock = absl::Now() + kStockInterval;
        TakeStock();
      }
      MakeRoom(0);
      if (count > 0) status = Write(batch);
    } catch (const std::exception& error) {
      status = absl::InternalError(error.what());
    }
    batch.clear();
    if (count > 0 && std::exchange(failing, !status.ok()) == status.ok()) report_(status);
    lock.lock();
    (status.ok() ? counts_.written : counts_.failed) += count;
    if (count > 0 && !has_backlog) wake_.wait_for(lock, kGatherTime, [this] { return exiting_; });
    wake_.wait_for(lock, kExpiryInterval, [this] { return exiting_ || !pending_.empty(); });
  }
}

absl::Status Recorder::Write(const std::vector<PendingRecord>& batch) {
  RecordFileInfo info;
  const std::string contents = EncodeRecordFile(batch, info);
  if (OnDisk(info.bytes) > options_.max_bytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("a record of ", info.bytes, " bytes is larger than --record-max-bytes"));
  }
  MakeRoom(OnDisk(info.bytes));
  const std::string path = absl::StrCat(options_.directory, "/", info.name);
  const std::string draft = path + kUnfinishedSuffix;
  const Descriptor file(draft, O_WRONLY | O_CREAT | O_EXCL);
  if (file.number() < 0) return CannotWrite(options_.directory);
  file.Lock();
  if (!file.WriteAndSync(contents) || rename(draft.c_str(), path.c_str()) != 0) {
    absl::Status failure = CannotWrite(options_.directory);
    unlink(draft.c_str());
    return failure;
  }
  // The new name must survive a loss of power too.
  Descriptor(options_.directory, O_RDONLY | O_DIRECTORY).WriteAndSync("");
  disk_bytes_ += OnDisk(info.bytes);
  files_.push_back(std::move(info));
  return absl::OkStatus();
}

void Recorder::TakeStock() {
  const absl::StatusOr<std::vector<RecordFileInfo>> files = ListRecordFiles(options_.directory);
  if (!files.ok()) return;
  files_.assign(files->begin(), files->end());
  int64_t bytes = 0;
  for (const RecordFileInfo& file : files_) bytes += OnDisk(file.bytes);
  disk_bytes_ = bytes;
}

void Recorder::MakeRoom(int64_t coming_bytes) {
  const absl::Time oldest_kept = absl::Now() - absl::FromChrono(options_.max_age);
  while (!files_.empty() &&
         (files_.front().last < oldest_kept || disk_bytes_ + coming_bytes > options_.max_bytes)) {
    unlink(absl::StrCat(options_.directory, "/", files_.front().name).c_str());
    disk_bytes_ -= OnDisk(files_.front().bytes);
    files_.pop_front();
  }
}

}  // namespace merit::serving
