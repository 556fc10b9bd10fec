#include "client/files/read_options.h"

#include <cmath>
#include <initializer_list>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/files/refusal.h"
#include "client/files/tables/column_choice.h"
#include "client/files/tables/unit_headings.h"
#include "client/files/text.h"

namespace merit {
namespace {

using Value = const std::string&;

absl::Status MustBe(Value value, const std::string& what) {
  return absl::InvalidArgumentError(absl::StrCat("must be ", what, ", not ", files::Quoted(value)));
}

template <typename Enum>
absl::Status SetChoice(Value value, std::initializer_list<std::pair<const char*, Enum>> choices,
                       std::optional<Enum>& option) {
  std::string names;
  size_t left = choices.size();
  for (const auto& [name, choice] : choices) {
    if (files::Lower(value) == name) {
      option = choice;
      return absl::OkStatus();
    }
    --left;
    absl::StrAppend(&names, name, left > 1 ? ", " : left == 1 ? " or " : "");
  }
  return MustBe(value, names);
}

absl::Status SetPositive(Value value, std::optional<double>& option) {
  double number = 0;
  if (!(absl::SimpleAtod(value, &number) && number > 0 && std::isfinite(number))) {
    return MustBe(value, "a positive number");
  }
  option = number;
  return absl::OkStatus();
}

absl::Status SetText(Value value, std::optional<std::string>& option) {
  if (files::Trim(value).empty()) return absl::InvalidArgumentError("must not be empty");
  option = value;
  return absl::OkStatus();
}

absl::Status AddColumn(Value value, ReadOptions& options) {
  std::string_view heading = value;
  const std::string_view field = files::Trim(files::TakeUntil(heading, '='));
  ColumnChoice choice{std::string(field), std::string(files::Trim(heading))};
  if (choice.heading.empty()) return MustBe(value, "FIELD=HEADING");
  if (files::FieldOf(choice) == "load") choice.field.replace(0, 4, "demand");
  if (files::IsForUnits(choice) && files::FieldsNamed(files::Heading(choice.field)).empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat(files::Quoted(field),
                     " is no field. Those of a load table are: ", std::string(files::kLoadFields),
                     ". Those of a unit table are: ", std::string(files::kUnitFieldNames),
                     ". Any column may be given to: ignore"));
  }
  options.columns.push_back(std::move(choice));
  return absl::OkStatus();
}

template <bool ReadOptions::*kOption>
absl::Status SetSwitch(Value value, ReadOptions& options) {
  return absl::SimpleAtob(value, &(options.*kOption)) ? absl::OkStatus()
                                                      : MustBe(value, "true or false");
}

constexpr ReadFlag kFlags[] = {
    {"--demand", "MW,...|FILE",
     "Demand in each period, or a file with one column or with time and MW. It replaces the "
     "problem's own, and scales a network's loads",
     [](Value value, ReadOptions& options) { return SetText(value, options.demand); }},
    {"--reserve", "MW,...|FILE", "Spinning reserve: one value for all periods, or one for each",
     [](Value value, ReadOptions& options) { return SetText(value, options.reserve); }},
    {"--period-minutes", "N", "The length of a period (default: what the files say, or 60)",
     [](Value value, ReadOptions& options) { return SetPositive(value, options.period_minutes); }},
    {"--losses", "FILE", "A table with Kron's B matrix, then perhaps B0 and B00",
     [](Value value, ReadOptions& options) { return SetText(value, options.losses); }},
    {"--loss-base-mva", "MVA", "The base of a per-unit B matrix (default: B is in 1/MW)",
     [](Value value, ReadOptions& options) { return SetPositive(value, options.loss_base_mva); }},
    {"--real-time", "",
     "Give set-points even where a unit's ramps cannot bring it within its limits",
     SetSwitch<&ReadOptions::real_time>},
    {"--column", "FIELD=HEADING",
     "Say what a table's column holds, as in max_mw=Limit, demand=Actual or ignore=Notes. May be "
     "repeated; several columns of demand are summed",
     AddColumn},
    {"--a-is", "constant|quadratic", "The term in column a of a table with costs a, b, c",
     [](Value value, ReadOptions& options) {
       return SetChoice(value,
                        {{"constant", CostTerm::kConstant}, {"quadratic", CostTerm::kQuadratic}},
                        options.a_is);
     }},
    {"--decimal", "point|comma", "The decimal mark, where a table leaves it open, as in 1.800",
     [](Value value, ReadOptions& options) {
       return SetChoice(value, {{"point", DecimalMark::kPoint}, {"comma", DecimalMark::kComma}},
                        options.decimal);
     }},
    {"--date-order", "dmy|mdy", "Day or month first, where a table leaves it open, as in 02/03/26",
     [](Value value, ReadOptions& options) {
       return SetChoice(value, {{"dmy", DateOrder::kDayFirst}, {"mdy", DateOrder::kMonthFirst}},
                        options.date_order);
     }},
    {"--encoding", "NAME",
     "The encoding of files without a byte-order mark (default: UTF-8 or Windows-1252)",
     [](Value value, ReadOptions& options) {
       if (!files::IsKnownEncoding(value)) return MustBe(value, "a name that `iconv -l` lists");
       return SetText(value, options.encoding);
     }},
};

constexpr ReadFlag kNetworkFlags[] = {
    {"--n-1", "", "Be secure against the outage of any one branch",
     SetSwitch<&ReadOptions::all_branch_outages>},
    {"--contingencies", "FILE", "Be secure against the outages that a table or JSON lists",
     [](Value value, ReadOptions& options) { return SetText(value, options.contingencies); }},
    {"--no-angle-limits", "", "Drop the branches' limits on angle differences",
     SetSwitch<&ReadOptions::no_angle_limits>},
    {"--dc-model", "matpower|powermodels|none",
     "How to read a MATPOWER case's branches (default: matpower); none drops the network",
     [](Value value, ReadOptions& options) {
       return SetChoice(value,
                        {{"matpower", DcModel::kMatpower},
                         {"powermodels", DcModel::kPowerModels},
                         {"none", DcModel::kNone}},
                        options.dc_model);
     }},
    {"--emergency-rating", "rateA|rateB|rateC",
     "The MATPOWER rating that holds after an outage (default: rateA)",
     [](Value value, ReadOptions& options) {
       std::string rating = files::Lower(value);
       if (rating.starts_with("rate")) rating.erase(0, rating.starts_with("rate_") ? 5 : 4);
       const absl::Status status =
           SetChoice(rating, {{"a", Rating::kA}, {"b", Rating::kB}, {"c", Rating::kC}},
                     options.emergency_rating);
       return status.ok() ? status : MustBe(value, "rateA, rateB or rateC");
     }},
    {"--dclines", "", "Read a MATPOWER case's HVDC lines", SetSwitch<&ReadOptions::dclines>},
    {"--interface-limits", "", "Read a MATPOWER case's interface limits",
     SetSwitch<&ReadOptions::interface_limits>},
    {"--soft-limits", "", "Read a MATPOWER case's soft flow limits",
     SetSwitch<&ReadOptions::soft_limits>},
    {"--gen-names", "", "Name a MATPOWER case's units by its gen_name",
     SetSwitch<&ReadOptions::gen_names>},
};

}  // namespace

std::span<const ReadFlag> ReadFlags() { return kFlags; }

std::span<const ReadFlag> NetworkFlags() { return kNetworkFlags; }

}  // namespace merit
