// What is kept of a solve's progress: all of it in a trace file, and a sample for charts.

#ifndef MERIT_CLIENT_CLI_COMMANDS_CURVES_H_
#define MERIT_CLIENT_CLI_COMMANDS_CURVES_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "merit/v1/result.pb.h"

namespace merit::cli {

inline constexpr char kTraceHeader[] =
    "trial,iteration,evaluations,elapsed_seconds,best_cost,lower_bound,violation_mw\n";

std::string TraceRow(const v1::Progress& progress);

// Evenly spaced messages of each trial, with its first and last, in bounded memory.
class CurveSample {
 public:
  void Add(const v1::Progress& progress);
  // In order of time.
  std::vector<v1::Progress> Points() const;

 private:
  struct Curve {
    std::vector<v1::Progress> kept;  // Every `stride_`-th message.
    v1::Progress last;
    int64_t seen = 0;
  };

  std::map<int, Curve> trials_;
  int64_t stride_ = 1;
  size_t size_ = 0;
};

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_CURVES_H_
