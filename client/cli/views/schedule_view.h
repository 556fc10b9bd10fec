// The tables of a schedule. Each view is text that ends in a blank line, or else is empty.

#ifndef MERIT_CLIENT_CLI_VIEWS_SCHEDULE_VIEW_H_
#define MERIT_CLIENT_CLI_VIEWS_SCHEDULE_VIEW_H_

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/terminal/screen.h"
#include "client/cli/terminal/table.h"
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

// Refuses a period or a unit that the problem lacks. Storage counts as a unit.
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
  // The user's label for a period counted from 0, if any.
  std::string Label(int period) const;
  // How many periods a table with a row for each has room for.
  int PeriodsShown() const;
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
// Storage and reserve products in one period.
std::string ResourcesView(const Scene& scene, int period);
// Storage, links and reserve products over the horizon.
std::string ResourcesOverTimeView(const Scene& scene);
// One storage in each period.
std::string StorageView(const Scene& scene, int storage);
// The on/off plan as a chart of units by period, and the units' accounts.
std::string CommitmentView(const Scene& scene);
// The user's constraints and the pollutants, over all periods or in the one in focus.
std::string ConstraintsView(const Scene& scene);

// How many times units start, under the on/off plan.
int CountStarts(const Scene& scene);

// The prices of the buses that have one.
std::vector<double> BusPrices(const v1::Period& period);

// A table's rows by `TopRows`, with a footnote where some are left out. `which` completes
// "The 16 ...", as in "dearest".
std::string RenderTop(const Scene& scene, Table table, const std::vector<double>& scores,
                      const std::string& which, const std::string& legend = "");

// Every row in order; or, if there are more than `keep`, that many by falling score.
std::vector<int> TopRows(const std::vector<double>& scores, size_t keep);

// A cell for one entry of a list that may be empty.
std::string FixedAt(const google::protobuf::RepeatedField<double>& values, int index, int decimals);

// The entry of a list by period, which is empty, holds one value for all, or holds one a period.
template <typename Value>
std::optional<Value> InPeriod(const google::protobuf::RepeatedField<Value>& values, int period) {
  if (values.empty()) return std::nullopt;
  return values[std::min(period, values.size() - 1)];
}

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_VIEWS_SCHEDULE_VIEW_H_
