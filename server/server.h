// The dispatch service, for `meritd` and for programs that host it in their own process.

#ifndef MERIT_SERVER_SERVER_H_
#define MERIT_SERVER_SERVER_H_

#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"
#include "server/options.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace merit {

struct ServerLoad {
  bool serving = false;
  int workers = 0;
  int busy_workers = 0;
  int busy_extra_threads = 0;
  int queued = 0;
  int open_streams = 0;
  int64_t history_jobs = 0;
  int64_t history_bytes = 0;
  int64_t memory_budget_bytes = 0;
  // What is promised to calls or kept of them. The process's own part is not in it.
  int64_t memory_reserved_bytes = 0;
  int queued_for_memory = 0;
};

class Server {
 public:
  // Fails if the address cannot be bound.
  static absl::StatusOr<std::unique_ptr<Server>> Start(ServerOptions options);
  // Shuts down without a grace period.
  ~Server();

  // A channel that needs no socket, and takes answers of any size.
  std::shared_ptr<grpc::Channel> InProcessChannel();
  // The port that it listens on, or 0.
  int port() const;
  ServerLoad Load() const;

  // Estimates can be wrong. Called every few hundredths of a second, this stops the largest solve
  // when the process nears its memory budget all the same.
  void GuardMemory();

  // Turns health to not serving, and changes nothing else.
  void StopHealth();
  // Also refuses new work. Admitted calls go on.
  void StopAdmitting();
  // Closes the port and tells clients to take new calls elsewhere. Admitted calls go on.
  void SendClientsAway();
  // Whether every admitted call has been answered.
  bool Idle() const;
  // Makes every admitted solve end with its best schedule so far.
  void StopSolves();
  // Stops admitting, stops the solves, sends their answers and closes the port.
  void Shutdown();

 private:
  struct Parts;
  explicit Server(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace merit

#endif  // MERIT_SERVER_SERVER_H_
