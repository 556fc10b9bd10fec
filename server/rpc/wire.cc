#include "server/rpc/wire.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/unknown_field_set.h>
#include <google/protobuf/wire_format_lite.h>

#include <array>
#include <stdexcept>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

namespace merit::serving {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;
using google::protobuf::io::CodedOutputStream;

// Each takes eight times its bytes to keep. The core refuses the few that a newer client may send.
constexpr int64_t kMaxUnknownFields = 500'000;

// Calls visit(number, wire type, value) until it returns false. The value is empty unless it is
// length-delimited. Returns whether it reached the end of a well-formed message.
template <typename Visit>
bool ForEachField(absl::string_view message, Visit visit) {
  CodedInputStream input(reinterpret_cast<const uint8_t*>(message.data()),
                         static_cast<int>(message.size()));
  while (const uint32_t tag = input.ReadTag()) {
    const WireFormatLite::WireType type = WireFormatLite::GetTagWireType(tag);
    absl::string_view value;
    if (type == WireFormatLite::WIRETYPE_LENGTH_DELIMITED) {
      int size = 0;
      if (!input.ReadVarintSizeAsInt(&size)) return false;
      value = message.substr(input.CurrentPosition(), size);
      if (!input.Skip(size)) return false;
    } else if (type == WireFormatLite::WIRETYPE_START_GROUP ||
               !WireFormatLite::SkipField(&input, tag)) {
      return false;
    }
    if (!visit(WireFormatLite::GetTagFieldNumber(tag), type, value)) return false;
  }
  return input.ConsumedEntireMessage();
}

bool IsKnown(const FieldDescriptor* field, WireFormatLite::WireType type) {
  if (field == nullptr) return false;
  const auto field_type = static_cast<WireFormatLite::FieldType>(field->type());
  return type == WireFormatLite::WireTypeForFieldType(field_type) ||
         (field->is_packable() && type == WireFormatLite::WIRETYPE_LENGTH_DELIMITED);
}

// Counts a serialized request's repeated messages against the limits.
class Census {
 public:
  explicit Census(const Limits& limits)
      : tallies_({{{"units", "max_units", limits.max_units},
                   {"buses", "max_buses", limits.max_buses},
                   {"branches", "max_branches", limits.max_branches},
                   {"rows of losses.b", "max_loss_units", limits.max_loss_units},
                   {"periods in its schedule", "max_periods", limits.max_periods},
                   {"offer points, fuels and zones", "max_breakpoints", limits.max_breakpoints},
                   {"unknown fields", "the limit", kMaxUnknownFields},
                   // Each switch of a unit's kind of cost leaves the old one in the arena.
                   {"parts", "what the limits allow",
                    4 * (limits.max_units + limits.max_breakpoints) + 100}}}) {}

  bool Count(absl::string_view message, const Descriptor& type) {
    return ForEachField(
        message, [&](int number, WireFormatLite::WireType wire_type, absl::string_view value) {
          const FieldDescriptor* field = type.FindFieldByNumber(number);
          if (!IsKnown(field, wire_type)) return Add(kUnknown);
          const Descriptor* part = field->message_type();
          return part == nullptr ||
                 (Add(field->is_repeated() ? KindOf(part) : kSingular) && Count(value, *part));
        });
  }

  const absl::Status& excess() const { return excess_; }

 private:
  enum Kind { kUnit, kBus, kBranch, kLossRow, kPeriod, kBreakpoint, kUnknown, kSingular };
  struct Tally {
    const char* what;
    const char* limit_name;
    int64_t limit;
    int64_t count = 0;
  };

  static Kind KindOf(const Descriptor* part) {
    if (part == v1::Unit::descriptor()) return kUnit;
    if (part == v1::Bus::descriptor()) return kBus;
    if (part == v1::Branch::descriptor()) return kBranch;
    if (part == v1::LossRow::descriptor()) return kLossRow;
    if (part == v1::SchedulePeriod::descriptor()) return kPeriod;
    return kBreakpoint;
  }

  bool Add(Kind kind) {
    Tally& tally = tallies_[kind];
    if (++tally.count <= tally.limit) return true;
    excess_ = absl::InvalidArgumentError(absl::StrCat("the request has more ", tally.what, " than ",
                                                      tally.limit_name, ", ", tally.limit));
    return false;
  }

  std::array<Tally, kSingular + 1> tallies_;
  absl::Status excess_;
};

// `rest`, then the tag and length of one more field.
grpc::Slice Head(const google::protobuf::Message& rest, int field_number, size_t size) {
  std::array<uint8_t, 16> header = {};
  uint8_t* end = WireFormatLite::WriteTagToArray(
      field_number, WireFormatLite::WIRETYPE_LENGTH_DELIMITED, header.data());
  end = CodedOutputStream::WriteVarint64ToArray(size, end);
  return {rest.SerializeAsString() + std::string(header.data(), end)};
}

}  // namespace

Bytes Flatten(const grpc::ByteBuffer& buffer) {
  auto bytes = std::make_shared<std::string>();
  std::vector<grpc::Slice> slices;
  if (!buffer.Dump(&slices).ok()) return bytes;
  bytes->reserve(buffer.Length());
  for (const grpc::Slice& slice : slices) {
    bytes->append(reinterpret_cast<const char*>(slice.begin()), slice.size());
  }
  return bytes;
}

Bytes Serialize(const google::protobuf::Message& message) {
  auto bytes = std::make_shared<std::string>();
  if (!message.SerializeToString(bytes.get())) throw std::length_error("the answer exceeds 2 GiB");
  return bytes;
}

grpc::ByteBuffer ToBuffer(const google::protobuf::Message& message) {
  grpc_slice bytes = grpc_slice_malloc(message.ByteSizeLong());
  message.SerializeWithCachedSizesToArray(GRPC_SLICE_START_PTR(bytes));
  const grpc::Slice slice(bytes, grpc::Slice::STEAL_REF);
  return {&slice, 1};
}

grpc::ByteBuffer ToBuffer(const google::protobuf::Message& rest, int field_number, Bytes value) {
  const grpc::Slice head = Head(rest, field_number, value->size());
  auto* share = new Bytes(std::move(value));
  const auto release = [](void* held) { delete static_cast<Bytes*>(held); };
  const std::array<grpc::Slice, 2> slices = {
      head, grpc::Slice(const_cast<char*>((*share)->data()), (*share)->size(), release, share)};
  return {slices.data(), slices.size()};
}

grpc::ByteBuffer ToBuffer(const google::protobuf::Message& rest, int field_number,
                          const grpc::ByteBuffer& value) {
  std::vector<grpc::Slice> slices;
  if (!value.Dump(&slices).ok()) throw std::logic_error("a message has no bytes");
  slices.insert(slices.begin(), Head(rest, field_number, value.Length()));
  return {slices.data(), slices.size()};
}

absl::Status Parse(const std::string& bytes, const Limits& limits,
                   google::protobuf::Message& request) {
  bool well_formed = true;
  if (bytes.size() >= kLargeRequestBytes) {
    Census census(limits);
    well_formed = census.Count(bytes, *request.GetDescriptor());
    if (!census.excess().ok()) return census.excess();
  }
  if (!well_formed || !request.ParseFromString(bytes)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the request is not a well-formed ", request.GetTypeName(),
                     ": it is cut short or corrupt, or holds text that is not UTF-8"));
  }
  const auto& unknown = request.GetReflection()->GetUnknownFields(request);
  if (unknown.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the request has a field number ",
                                                 unknown.field(0).number(),
                                                 ", which this version of Merit does not know"));
}

Bytes MessageField(absl::string_view message, int field_number) {
  // A field that comes twice is merged, and so are its values when they are joined.
  std::string joined;
  ForEachField(message, [&](int number, WireFormatLite::WireType, absl::string_view value) {
    if (number == field_number) joined.append(value.data(), value.size());
    return true;
  });
  joined.shrink_to_fit();
  return std::make_shared<std::string>(std::move(joined));
}

}  // namespace merit::serving
