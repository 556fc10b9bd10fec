#ifndef MERIT_CORE_METAHEURISTICS_OPTIMIZERS_PARAMETERS_H_
#define MERIT_CORE_METAHEURISTICS_OPTIMIZERS_PARAMETERS_H_

#include <initializer_list>

#include "absl/status/status.h"

namespace google::protobuf {
class Message;
}

namespace merit::search {

// The values that a parameter may take.
struct Range {
  double low;
  double high;
  bool excludes_low = false;
  bool excludes_high = false;
};

constexpr Range From(double low, double high) { return {low, high}; }
constexpr Range Above(double low, double high) { return {low, high, true}; }
constexpr Range Between(double low, double high) { return {low, high, true, true}; }

struct Parameter {
  const char* field;  // A double or an int32.
  double fallback;
  Range range;
};

// Refuses a value that is out of its range, and gives each unset parameter its fallback.
// `message` is the field of the options that is called `name`.
absl::Status ResolveParameters(google::protobuf::Message& message, const char* name,
                               std::initializer_list<Parameter> parameters);

// Refuses a value that is out of its range. `path` is its place within the options.
absl::Status CheckRange(absl::string_view path, double value, Range range);

}  // namespace merit::search

#endif  // MERIT_CORE_METAHEURISTICS_OPTIMIZERS_PARAMETERS_H_
