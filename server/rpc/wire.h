// Messages as bytes. The service takes and gives raw bytes, so that it can refuse a caller or an
// oversized request before parsing it, and serialize a result once for all its readers.

#ifndef MERIT_SERVER_RPC_WIRE_H_
#define MERIT_SERVER_RPC_WIRE_H_

#include <google/protobuf/message.h>
#include <grpcpp/support/byte_buffer.h>

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/limits.h"
#include "server/jobs/bytes.h"

namespace merit::serving {

// A smaller request is parsed on gRPC's own thread, within a millisecond or two.
inline constexpr size_t kLargeRequestBytes = 128 << 10;

std::string Flatten(const grpc::ByteBuffer& buffer);
std::string Serialize(const google::protobuf::Message& message);
grpc::ByteBuffer ToBuffer(const google::protobuf::Message& message);
// `rest`, with the serialized message `value` as its field `field_number`. It shares `value`.
grpc::ByteBuffer ToBuffer(const google::protobuf::Message& rest, int field_number, Bytes value);
grpc::ByteBuffer ToBuffer(const google::protobuf::Message& rest, int field_number,
                          const grpc::ByteBuffer& value);

// Two bytes can ask for a whole `Unit`, so a large request's parts are counted against the limits
// before it is parsed. Gives a high guess at the memory that parsing and validating it takes.
absl::StatusOr<int64_t> CountParts(absl::string_view bytes, const Limits& limits,
                                   const google::protobuf::Descriptor& type);
absl::Status Parse(const std::string& bytes, google::protobuf::Message& request);

// The serialized value of one field, of message type, of a well-formed message.
std::string MessageField(absl::string_view message, int field_number);

}  // namespace merit::serving

#endif  // MERIT_SERVER_RPC_WIRE_H_
