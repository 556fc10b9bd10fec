// What a user can say about a file that the file does not say itself.

#ifndef MERIT_CLIENT_FILES_READ_OPTIONS_H_
#define MERIT_CLIENT_FILES_READ_OPTIONS_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace merit {

enum class DcModel { kMatpower, kPowerModels, kNone };
enum class Rating { kA, kB, kC };
enum class CostTerm { kConstant, kQuadratic };
enum class DecimalMark { kPoint, kComma };
enum class DateOrder { kDayFirst, kMonthFirst };

// --column FIELD=HEADING
struct ColumnChoice {
  std::string field;
  std::string heading;
};

// Where an option is unset and a file can be read in two ways, the reader stops and names the flag.
struct ReadOptions {
  // --demand and --reserve: MW for each period, separated by commas, or a file.
  std::optional<std::string> demand;
  std::optional<std::string> reserve;
  // --period-minutes
  std::optional<double> period_minutes;
  // --losses: a file with a B matrix.
  std::optional<std::string> losses;
  // --loss-base-mva: the base of a per-unit B matrix.
  std::optional<double> loss_base_mva;
  // --dc-model; `kMatpower` if unset.
  std::optional<DcModel> dc_model;
  // --a-is: the term that column `a` holds, of cost columns `a, b, c`.
  std::optional<CostTerm> a_is;
  // --decimal
  std::optional<DecimalMark> decimal;
  // --date-order
  std::optional<DateOrder> date_order;
  // --encoding: any name that iconv knows.
  std::optional<std::string> encoding;
  // --column
  std::vector<ColumnChoice> columns;
  // --real-time
  bool real_time = false;
  // --n-1
  bool all_branch_outages = false;
  // --contingencies: a file that lists outages.
  std::optional<std::string> contingencies;
  // --no-angle-limits
  bool no_angle_limits = false;
  // --emergency-rating: the MATPOWER rating that holds after a contingency.
  std::optional<Rating> emergency_rating;
  // --dclines, --interface-limits, --soft-limits and --gen-names: the parts of a MATPOWER case
  // that are read only when asked for, as in MATPOWER itself.
  bool dclines = false;
  bool interface_limits = false;
  bool soft_limits = false;
  bool gen_names = false;
};

// The command-line flag of one option.
struct ReadFlag {
  const char* name;        // "--demand"
  const char* value_name;  // "MW,...|FILE"; empty for a switch.
  const char* help;
  // Stores the value, or says what is wrong with it, without the flag's name.
  absl::Status (*set)(const std::string& value, ReadOptions& options);
};

// The flags of every command that reads a problem: the general ones, and those for networks.
std::span<const ReadFlag> ReadFlags();
std::span<const ReadFlag> NetworkFlags();

// Remarks on input that was read all the same, one sentence each. Readers append to it.
using Warnings = std::vector<std::string>;

}  // namespace merit

#endif  // MERIT_CLIENT_FILES_READ_OPTIONS_H_
