#ifndef MERIT_SERVER_RPC_SERVICE_H_
#define MERIT_SERVER_RPC_SERVICE_H_

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/rpc/backend.h"

namespace merit::serving {

// `merit.v1.DispatchService`, on gRPC's callback API. The backend must outlive it.
std::unique_ptr<grpc::Service> MakeService(Backend& backend);

}  // namespace merit::serving

#endif  // MERIT_SERVER_RPC_SERVICE_H_
