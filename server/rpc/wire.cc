#include "server/rpc/wire.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/unknown_field_set.h>

#include <array>
#include <stdexcept>
#include <unordered_map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "merit/v1/problem.pb.h"

namespace merit::serving {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::io::CodedInputStream;
using google::protobuf::io::CodedOutputStream;

// Each takes eight times its bytes to keep. The core refuses the few that a newer client may send.
constexpr int64_t kMaxUnknownFields = 500'000;

// A tag is a field's number, then three bits for one of these. Groups are not in our API.
enum WireType : uint32_t { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };

// Calls visit(number, wire type, value) until it returns false. The value is empty unless it is
// length-delimited. Returns whether it reached the end of a well-formed message.
template <typename Visit>
bool ForEachField(absl::string_view message, Visit visit) {
  CodedInputStream input(reinterpret_cast<const uint8_t*>(message.data()),
                         static_cast<int>(message.size()));
  while (const uint32_t tag = input.ReadTag()) {
    const auto type = static_cast<WireType>(tag & 7);
    absl::string_view value;
    if (type == kDelimited) {
      int size = 0;
      if (!input.ReadVarintSizeAsInt(&size)) return false;
      value = message.substr(input.CurrentPosition(), size);
      if (!input.Skip(size)) return false;
    } else if (type == kVarint) {
      if (uint64_t number = 0; !input.ReadVarint64(&number)) return false;
    } else if ((type != kFixed64 && type != kFixed32) || !input.Skip(type == kFixed64 ? 8 : 4)) {
      return false;
    }
    if (!visit(static_cast<int>(tag >> 3), type, value)) return false;
  }
  return input.ConsumedEntireMessage();
}

// For the types of field that our API has.
bool IsKnown(const FieldDescriptor* field, WireType type) {
  if (field == nullptr) return false;
  switch (field->type()) {
    case FieldDescriptor::TYPE_STRING:
    case FieldDescriptor::TYPE_MESSAGE:
      return type == kDelimited;
    default:
      return type == (field->type() == FieldDescriptor::TYPE_DOUBLE ? kFixed64 : kVarint) ||
             (type == kDelimited && field->is_repeated());
  }
}

absl::Status Malformed(const Descriptor& type) {
  return absl::InvalidArgumentError(
      absl::StrCat("the request is not a well-formed ", type.full_name(),
                   ": it is cut short or corrupt, or holds text that is not UTF-8"));
}

// Counts a serialized request's repeated messages against the limits, and adds up their memory.
class Census {
 public:
  explicit Census(const Limits& limits)
      : tallies_({{{"units", "max_units", limits.max_units},
                   {"buses", "max_buses", limits.max_buses},
                   {"branches", "max_branches", limits.max_branches},
                   {"rows of losses.b", "max_loss_units", limits.max_loss_units},
                   {"periods in its schedule", "max_periods", limits.max_periods},
                   {"offer points, fuels and zones", "max_breakpoints", limits.max_breakpoints},
                   {"terms and reserve offers", "max_terms", limits.max_terms},
                   {"unknown fields", "the limit", kMaxUnknownFields},
                   // Each switch of a unit's kind of cost leaves the old one in the arena.
                   {"parts", "what the limits allow",
                    4 * (limits.max_units + limits.max_breakpoints + limits.max_unit_periods)}}}) {}

  bool Count(absl::string_view message, const Descriptor& type) {
    return ForEachField(message, [&](int number, WireType wire_type, absl::string_view value) {
      const FieldDescriptor* field = type.FindFieldByNumber(number);
      const Descriptor* part = IsKnown(field, wire_type) ? field->message_type() : nullptr;
      if (part != nullptr) {
        const Part& known = PartOf(*part);
        bytes_ += known.bytes;
        return Add(known.kind) && Count(value, *part);
      }
      // A list that grows leaves its shorter copies in the arena. A name is also indexed.
      if (field == nullptr || field->is_repeated() || wire_type == kDelimited) {
        bytes_ += (wire_type == kDelimited ? 96 : 32) + 2 * std::ssize(value);
      }
      return IsKnown(field, wire_type) || Add(kUnknown);
    });
  }

  const absl::Status& excess() const { return excess_; }
  int64_t bytes() const { return bytes_; }

 private:
  enum Kind { kUnit, kBus, kBranch, kLossRow, kPeriod, kBreakpoint, kTerm, kUnknown, kOther };
  struct Tally {
    const char* what;
    const char* limit_name;
    int64_t limit;
    int64_t count = 0;
  };
  struct Part {
    Kind kind = kOther;
    int64_t bytes = 0;
  };

  static Kind KindOf(const Descriptor* part) {
    if (part == v1::Unit::descriptor()) return kUnit;
    if (part == v1::Bus::descriptor()) return kBus;
    if (part == v1::Branch::descriptor()) return kBranch;
    if (part == v1::LossRow::descriptor()) return kLossRow;
    if (part == v1::SchedulePeriod::descriptor()) return kPeriod;
    if (part == v1::ConstraintTerm::descriptor() || part == v1::ReserveOffer::descriptor()) {
      return kTerm;
    }
    const bool is_breakpoint = part == v1::CostPoint::descriptor() ||
                               part == v1::Fuel::descriptor() ||
                               part == v1::ProhibitedZone::descriptor();
    return is_breakpoint ? kBreakpoint : kOther;
  }

  const Part& PartOf(const Descriptor& type) {
    const auto [found, is_new] = parts_.try_emplace(&type);
    if (is_new) {
      const auto* empty =
          google::protobuf::MessageFactory::generated_factory()->GetPrototype(&type);
      found->second = {KindOf(&type), 32 + static_cast<int64_t>(empty->SpaceUsedLong())};
    }
    return found->second;
  }

  bool Add(Kind kind) {
    Tally& tally = tallies_[kind];
    if (++tally.count <= tally.limit) return true;
    excess_ = absl::InvalidArgumentError(absl::StrCat("the request has more ", tally.what, " than ",
                                                      tally.limit_name, ", ", tally.limit));
    return false;
  }

  std::array<Tally, kOther + 1> tallies_;
  std::unordered_map<const Descriptor*, Part> parts_;
  int64_t bytes_ = 0;
  absl::Status excess_;
};

// `rest`, then the tag and length of one more field.
grpc::Slice Head(const google::protobuf::Message& rest, int field_number, size_t size) {
  std::array<uint8_t, 16> header = {};
  uint8_t* end = CodedOutputStream::WriteTagToArray(field_number << 3 | kDelimited, header.data());
  end = CodedOutputStream::WriteVarint64ToArray(size, end);
  return {rest.SerializeAsString() + std::string(header.data(), end)};
}

}  // namespace

std::string Flatten(const grpc::ByteBuffer& buffer) {
  std::string bytes;
  std::vector<grpc::Slice> slices;
  if (!buffer.Dump(&slices).ok()) return bytes;
  bytes.reserve(buffer.Length());
  for (const grpc::Slice& slice : slices) {
    bytes.append(reinterpret_cast<const char*>(slice.begin()), slice.size());
  }
  return bytes;
}

std::string Serialize(const google::protobuf::Message& message) {
  std::string bytes;
  if (!message.SerializeToString(&bytes)) throw std::length_error("the answer exceeds 2 GiB");
  return bytes;
}

grpc::ByteBuffer ToBuffer(const google::protobuf::Message& message) {
  grpc_slice bytes = grpc_slice_malloc(message.ByteSizeLong());
  static_cast<void>(message.SerializeWithCachedSizesToArray(GRPC_SLICE_START_PTR(bytes)));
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

absl::StatusOr<int64_t> CountParts(absl::string_view bytes, const Limits& limits,
                                   const Descriptor& type) {
  Census census(limits);
  if (census.Count(bytes, type)) return census.bytes();
  return census.excess().ok() ? Malformed(type) : census.excess();
}

absl::Status Parse(const std::string& bytes, google::protobuf::Message& request) {
  if (!request.ParseFromString(bytes)) return Malformed(*request.GetDescriptor());
  const auto& unknown = request.GetReflection()->GetUnknownFields(request);
  if (unknown.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the request has a field number ",
                                                 unknown.field(0).number(),
                                                 ", which this version of Merit does not know"));
}

std::string MessageField(absl::string_view message, int field_number) {
  // A field that comes twice is merged, and so are its values when they are joined.
  std::string joined;
  ForEachField(message, [&](int number, WireType, absl::string_view value) {
    if (number == field_number) joined.append(value.data(), value.size());
    return true;
  });
  joined.shrink_to_fit();
  return joined;
}

}  // namespace merit::serving
