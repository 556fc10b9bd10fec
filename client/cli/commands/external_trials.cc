#include "client/cli/commands/external_trials.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/commands/output.h"
#include "client/cli/terminal/figures.h"
#include "client/files/json.h"
#include "client/files/tables/delimited.h"
#include "client/files/tables/number.h"
#include "core/metaheuristics/optimizers/search.h"
#include "core/model/wording.h"

namespace merit::cli {
namespace {

using Json = nlohmann::ordered_json;
using files::Place;

// Costs are often printed to the cent.
double RoundingOf(double cost) { return std::max(0.01, 1e-9 * std::abs(cost)); }

// Each `Read` throws `files::Refusal`.
class TrialReader {
 public:
  TrialReader(const std::string& path, const v1::Problem& problem, const ReadOptions& options)
      : path_(path), problem_(problem), options_(options), numbers_(options, warnings_) {}

  std::vector<ExternalMethod> Read() {
    const files::Text text = files::Decode(Checked(LoadSource(path_)), options_);
    const std::string_view content = files::Trim(text.content);
    if (content.starts_with('[') || content.starts_with('{')) {
      files::ParseJson(text);  // For its messages.
      ReadJson(Json::parse(content, nullptr, /*allow_exceptions=*/false, /*ignore_comments=*/true));
    } else {
      files::RefuseForeignCodePage(text);
      ReadTable(files::SplitDelimited(text));
    }
    if (methods_.empty()) files::Refuse(text.file, 0, "it holds no trial");
    for (const std::string& warning : warnings_) Tell("warning: " + warning);
    return std::move(methods_);
  }

 private:
  template <typename Value>
  static Value Checked(absl::StatusOr<Value> value) {
    if (value.ok()) return *std::move(value);
    throw files::Refusal{static_cast<std::string>(value.status().message())};
  }

  ExternalTrial& AddTrial(const std::string& method) {
    const std::string name =
        method.empty() ? files::Printable(std::filesystem::path(path_).stem().string()) : method;
    auto found = std::ranges::find(methods_, name, &ExternalMethod::name);
    if (found == methods_.end()) found = methods_.insert(found, {name});
    return found->trials.emplace_back();
  }

  void ReadList(const std::string& method, const Json& list) {
    if (!list.is_array()) {
      files::Refuse(path_, 0, files::Quoted(method) + " must be a list of costs or schedules");
    }
    int number = 0;
    for (const Json& entry : list) {
      ExternalTrial& trial = AddTrial(method);
      const std::string place = absl::StrCat(path_, ", trial ", ++number);
      if (entry.is_number()) {
        trial.figures.set_cost(entry.get<double>());
      } else if (entry.is_structured()) {
        trial.schedule =
            Checked(ReadSchedule({place, entry.dump()}, problem_, options_, warnings_));
      } else if (!entry.is_null()) {
        files::Refuse(place, 0, "a trial is a cost, a schedule, or null if it found none");
      }
    }
  }

  void ReadJson(const Json& json) {
    if (!json.is_object()) return ReadList("", json);
    for (const auto& [method, list] : json.items()) ReadList(method, list);
  }

  void ReadHeadings(const files::Table& table) {
    const files::Row& header = table.rows[0];
    std::map<std::string, int> units;
    for (int i = 0; i < problem_.units_size(); ++i) {
      units[NameOrPosition(problem_.units(i).name(), i)] = i;
    }
    for (size_t column = 0; column < header.cells.size(); ++column) {
      const std::string& heading = header[column].text;
      const std::vector<std::string> words = files::Words(heading.substr(0, heading.find('(')));
      const std::string word = absl::StrJoin(words, "_");
      const std::string field = files::IsOneOf(word, "algorithm optimizer name") ? "method" : word;
      bool is_new = true;
      if (const auto unit = units.find(heading); unit != units.end()) {
        is_new = unit_columns_.emplace(unit->second, column).second;
      } else if (files::IsOneOf(field, "method cost schedule evaluations seconds")) {
        is_new = columns_.emplace(field, column).second;
      } else if (!heading.empty() && !files::IsOneOf(field, "trial run seed")) {
        warnings_.push_back(Place{table, header, column, heading}.Located("it is not read"));
      }
      if (!is_new) Place{table, header, column, heading}.Refuse("an earlier column means the same");
    }
    if (!unit_columns_.empty() && unit_columns_.size() != units.size()) {
      files::Refuse(table.file, header.line, "it has columns for some units, but not for all");
    }
    if (unit_columns_.empty() && !columns_.contains("cost") && !columns_.contains("schedule")) {
      files::Refuse(table.file, header.line,
                    "a table of trials needs a column \"cost\", a column \"schedule\" of file "
                    "names, or a column for each unit; a column \"method\" tells methods apart");
    }
  }

  void ReadRow(const files::Table& table, const files::Row& row) {
    const auto place = [&](const char* field) -> std::optional<Place> {
      const auto found = columns_.find(field);
      if (found == columns_.end() || row[found->second].text.empty()) return std::nullopt;
      return Place{table, row, found->second, field};
    };
    const auto amount = [&](const char* field) {
      const std::optional<Place> at = place(field);
      const double value = at ? numbers_.Read(*at) : 0;
      if (at && !(value >= 0 && value < 1e15)) at->RefuseValue("must be from 0 to 1e15");
      return value;
    };
    const std::optional<Place> method = place("method");
    ExternalTrial& trial = AddTrial(method ? method->cell().text : "");
    trial.figures.set_evaluations(std::llround(amount("evaluations")));
    trial.figures.set_seconds(amount("seconds"));
    const std::optional<Place> cost = place("cost");
    if (cost && !files::IsOneOf(files::Lower(cost->cell().text), "inf nan na infeasible")) {
      trial.figures.set_cost(numbers_.Read(*cost));
    }
    if (const std::optional<Place> file = place("schedule")) {
      const auto path = std::filesystem::path(path_).parent_path() / file->cell().text;
      trial.schedule =
          Checked(ReadSchedule(Checked(LoadSource(path)), problem_, options_, warnings_));
    } else if (!unit_columns_.empty()) {
      v1::SchedulePeriod& period = *trial.schedule.emplace().add_periods();
      for (const auto& [unit, column] : unit_columns_) {
        period.add_output_mw(numbers_.Read({table, row, column, table.rows[0][column].text}));
      }
    }
  }

  void ReadTable(const files::Table& table) {
    if (table.rows.empty()) return;
    const files::Row& first = table.rows[0];
    const bool only_costs = first.cells.size() == 1 && files::IsNumber(first[0]);
    if (only_costs) {
      columns_["cost"] = 0;
    } else {
      ReadHeadings(table);
    }
    const auto rows = std::span(table.rows).subspan(only_costs ? 0 : 1);
    for (const files::Row& row : rows) {
      files::CheckOverflow(table, row, first.cells.size(), warnings_);
      for (const files::Cell& cell : row.cells) {
        if (files::IsNumber(cell)) numbers_.Observe(cell);
      }
    }
    for (const files::Row& row : rows) ReadRow(table, row);
  }

  const std::string& path_;
  const v1::Problem& problem_;
  const ReadOptions& options_;
  Warnings warnings_;
  files::NumberReader numbers_;
  std::map<std::string, size_t> columns_;
  std::map<int, size_t> unit_columns_;
  std::vector<ExternalMethod> methods_;
};

// How many of a method's trials each remark is about.
struct Findings {
  int unaudited = 0;
  int under_bound = 0;
  int failed_audit = 0;
  int misstated = 0;
  int over_budget = 0;

  std::string Note(int trials) const {
    std::vector<std::string> sentences;
    const auto add = [&](int count, const char* remark) {
      if (count > 0)
        sentences.push_back(absl::StrCat(count, " of ", Counted(trials, "trial"), " ", remark));
    };
    add(failed_audit, "failed the audit; if the outputs were rounded, give --tolerance.");
    add(under_bound, "stated a cost below the lower bound, which counts as infeasible.");
    add(misstated, "stated another cost than the audit's, which is the one used.");
    add(unaudited, "had no schedule, so the stated cost is not audited.");
    add(over_budget, "spent more evaluations than the budget.");
    return absl::StrJoin(sentences, " ");
  }
};

}  // namespace

absl::StatusOr<std::vector<ExternalMethod>> LoadExternalMethods(const std::string& path,
                                                                const v1::Problem& problem,
                                                                const ProblemFlags& flags) {
  try {
    return TrialReader(path, problem, flags.read).Read();
  } catch (const files::Refusal& refusal) {
    return absl::InvalidArgumentError(absl::StrCat("--external: ", refusal.what()));
  }
}

absl::StatusOr<Contender> ExternalContender(const ExternalMethod& method, const Audit& audit,
                                            const Comparison& comparison) {
  const double bound =
      comparison.exact.has_lower_bound() ? comparison.exact.lower_bound() : -HUGE_VAL;
  Contender contender{.algorithm = method.name, .is_external = true};
  std::vector<v1::Trial> trials;
  Findings findings;
  for (const ExternalTrial& given : method.trials) {
    v1::Trial& trial = trials.emplace_back(given.figures);
    trial.set_trial(static_cast<int>(trials.size()));
    contender.result.set_evaluations(contender.result.evaluations() + trial.evaluations());
    if (trial.evaluations() > comparison.max_evaluations) ++findings.over_budget;
    if (given.schedule) {
      const absl::StatusOr<v1::Evaluation> audited = audit(*given.schedule);
      if (!audited.ok()) {
        return absl::Status(audited.status().code(),
                            absl::StrCat("--external: trial ", trial.trial(), " of ", method.name,
                                         ": ", audited.status().message()));
      }
      const double cost = audited->cost();
      if (trial.has_cost() && std::abs(trial.cost() - cost) > RoundingOf(cost))
        ++findings.misstated;
      trial.set_cost(cost);
      if (audited->feasible()) continue;
      ++findings.failed_audit;
      trial.clear_cost();
    } else if (trial.has_cost() && trial.cost() < bound - RoundingOf(bound)) {
      ++findings.under_bound;
      trial.clear_cost();
    } else if (trial.has_cost()) {
      ++findings.unaudited;
    }
  }
  contender.note = findings.Note(static_cast<int>(trials.size()));
  *contender.result.mutable_trials() = SummarizeTrials(std::move(trials));
  return contender;
}

}  // namespace merit::cli
