#include "core/metaheuristics/optimizers/parameters.h"

#include <google/protobuf/message.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace merit::search {

absl::Status CheckRange(absl::string_view path, double value, Range range) {
  if ((range.excludes_low ? value > range.low : value >= range.low) &&
      (range.excludes_high ? value < range.high : value <= range.high)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrFormat("options.%s is %.15g; it must be %s %.15g and %s %.15g", path, value,
                      range.excludes_low ? "above" : "at least", range.low,
                      range.excludes_high ? "below" : "at most", range.high));
}

absl::Status ResolveParameters(google::protobuf::Message& message, const char* name,
                               std::initializer_list<Parameter> parameters) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  for (const Parameter& parameter : parameters) {
    const auto* field = message.GetDescriptor()->FindFieldByName(parameter.field);
    const bool whole = field->cpp_type() == google::protobuf::FieldDescriptor::CPPTYPE_INT32;
    if (reflection.HasField(message, field)) {
      const double value =
          whole ? reflection.GetInt32(message, field) : reflection.GetDouble(message, field);
      absl::Status status =
          CheckRange(absl::StrCat(name, ".", parameter.field), value, parameter.range);
      if (!status.ok()) return status;
    } else if (whole) {
      reflection.SetInt32(&message, field, static_cast<int>(parameter.fallback));
    } else {
      reflection.SetDouble(&message, field, parameter.fallback);
    }
  }
  return absl::OkStatus();
}

}  // namespace merit::search
