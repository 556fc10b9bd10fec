// From a request's bytes to work on the pool. Each of these ends its call, now or later.

#ifndef MERIT_SERVER_RPC_TASKS_H_
#define MERIT_SERVER_RPC_TASKS_H_

#include <memory>

#include "server/rpc/call.h"

namespace merit::serving {

void BeginSolve(const std::shared_ptr<Call>& call, const grpc::ByteBuffer& request);
void BeginEvaluate(const std::shared_ptr<UnaryCall>& call, const grpc::ByteBuffer& request);

}  // namespace merit::serving

#endif  // MERIT_SERVER_RPC_TASKS_H_
