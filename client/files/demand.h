// Puts the demand and reserve that a user gives into a problem.

#ifndef MERIT_CLIENT_FILES_DEMAND_H_
#define MERIT_CLIENT_FILES_DEMAND_H_

#include <optional>
#include <string>
#include <vector>

#include "client/files/read_options.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// What the options say about the periods. An empty list leaves the problem's own.
struct Series {
  std::vector<double> demand_mw;
  std::vector<double> reserve_mw;
  std::optional<double> period_minutes;
  std::vector<std::string> labels;  // One a period, or none.
  bool has_no_unit = false;         // It comes from a column that does not say MW.
  bool is_sum_of_areas = false;
};

// On a network, the demand scales the buses' loads. Refuses a demand whose length the problem's
// other lists do not fit.
void ApplySeries(const std::string& file, const Series& series, v1::Problem& problem);

// Moves all units and load onto one bus. Constraints on flows go too, with a warning.
void DropNetwork(const std::string& file, v1::Problem& problem, Warnings& warnings);

// At least 1.
int PeriodsOf(const v1::Problem& problem);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_DEMAND_H_
