// Turns a client's options into gRPC channels.

#ifndef MERIT_CLIENT_CHANNEL_H_
#define MERIT_CLIENT_CHANNEL_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/client.h"

namespace merit {

// Each call makes a channel that shares no connection with those before it.
using ChannelFactory = std::function<std::shared_ptr<grpc::Channel>()>;

// Refuses a malformed address, unusable TLS files, and a token that would travel in the clear.
absl::StatusOr<ChannelFactory> MakeChannelFactory(const std::string& address,
                                                  const ClientOptions& options);

}  // namespace merit

#endif  // MERIT_CLIENT_CHANNEL_H_
