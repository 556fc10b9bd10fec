// The tables of a schedule. Each view is text that ends in a blank line, or else is empty.

#ifndef MERIT_CLIENT_CLI_VIEWS_SCHEDULE_VIEW_H_
#define MERIT_CLIENT_CLI_VIEWS_SCHEDULE_VIEW_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/terminal/screen.h"
#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit::cli {

// Which part of a schedule to show. By default long tables keep to their most telling rows.
struct Focus {
  bool all = false;
  bool summary_only = false;
  std::optional<int> period;  // Counted from 1.
  std::vector<std::string> units;
};

// Refuses a period or a unit that the problem lacks.
absl::Status CheckFocus(const Focus& focus, const std::vector<std::string>& unit_names,
                        int periods);

struct Scene {
  // It is empty for a watched job whose problem the server no longer holds.
  const v1::Problem& problem;
  const v1::Result& result;
  const Focus& focus;
  Screen screen;

  bool has_problem() const { return problem.units_size() == result.unit_names_size(); }
  double period_minutes() const;
  // "$/h" for one hour, and otherwise "$".
  std::string money_unit() const;
  // Whether a table of so many rows is to be cut down.
  bool Abridges(int rows, int limit) const { return !focus.all && rows > limit; }
};

// Each unit in one period, counted from 0.
std::string PeriodView(const Scene& scene, int period);
// One unit in each period.
std::string UnitView(const Scene& scene, int unit);
// Each period's totals and prices, and each unit's course.
std::string HorizonView(const Scene& scene);
// Flows and bus prices in one period.
std::string NetworkView(const Scene& scene, int period);
// The branches that bind in any period.
std::string CongestionView(const Scene& scene);

// Every row in order; or, if there are more than `keep`, that many by falling score.
std::vector<int> TopRows(const std::vector<double>& scores, size_t keep);

// A cell for one entry of a list that may be empty.
std::string FixedAt(const google::protobuf::RepeatedField<double>& values, int index, int decimals);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_VIEWS_SCHEDULE_VIEW_H_
