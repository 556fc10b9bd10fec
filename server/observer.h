#ifndef MERIT_SERVER_OBSERVER_H_
#define MERIT_SERVER_OBSERVER_H_

#include <array>
#include <cstdint>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "merit/v1/service.pb.h"
#include "server/jobs/bytes.h"

namespace merit {

enum class RpcMethod { kSolve, kSolveStream, kEvaluate, kListJobs, kWatchJob, kCancelJob };

inline constexpr std::array<const char*, 6> kRpcMethodNames = {
    "Solve", "SolveStream", "Evaluate", "ListJobs", "WatchJob", "CancelJob"};

// It holds no error message, because one may quote an offer.
struct CallRecord {
  RpcMethod method = RpcMethod::kSolve;
  absl::StatusCode code = absl::StatusCode::kOk;
  // The caller's address if it was not authenticated.
  absl::string_view client;
  double seconds = 0;
  // Progress messages that the stream left out.
  int64_t skipped = 0;
  // Null if the call concerned no job.
  const v1::Job* job = nullptr;
};

struct SolveRecord {
  v1::Algorithm algorithm = v1::ALGORITHM_EXACT;
  v1::Status status = v1::STATUS_UNSPECIFIED;
  double queue_seconds = 0;
  double solve_seconds = 0;
  int64_t evaluations = 0;
  bool out_of_memory = false;
  bool proof_withheld = false;
};

// A solve that was answered or refused, with its messages serialized.
struct EndedJob {
  v1::Job job;
  absl::StatusCode code = absl::StatusCode::kOk;
  // Null if the request could not be read.
  serving::Bytes problem;
  serving::Bytes options;
  // Null unless the code is OK.
  serving::Bytes result;
};

// Is called from any thread, just before the answer is sent. It must not block.
class ServerObserver {
 public:
  virtual ~ServerObserver() = default;
  virtual void OnCall(const CallRecord& call) = 0;
  virtual void OnSolve(const SolveRecord& solve) = 0;
  // Only with `ServerOptions::observer_memory_bytes`.
  virtual void OnJobEnded(EndedJob ended) = 0;
};

}  // namespace merit

#endif  // MERIT_SERVER_OBSERVER_H_
