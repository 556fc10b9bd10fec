#include "client/cli/cases/catalog.h"

#include <algorithm>
#include <cstring>

#include "client/embedded_file.h"
#include "client/files/read.h"

namespace merit {
EmbeddedFiles CaseFiles();
}

namespace merit::cli {
namespace {

// The first entry that begins a case's name is its credit.
constexpr Credit kCredits[] = {
    {"basu-10", "Basu 2008", "read"},
    {"chiang-10", "Lin and Viviani 1984; Chiang 2005", "read"},
    {"ded-3", "after Chen and Chang 1995", "recalled, not confirmed"},
    {"ded-5", "Panigrahi et al. 2006", "read"},
    {"ded-10", "Attaviriyanupap et al. 2002", "read; B from one copy"},
    {"dhillon-6", "Dhillon and Kothari 2000", "costs read, B recalled"},
    {"gaing", "Gaing 2003", "read"},
    {"ieee30-6", "Malik et al. 2010", "recalled"},
    {"island", "Merit's own example", "invented"},
    {"korea-140", "Park, Jeong, Shin and Lee 2010", "read, two constants recalled"},
    {"orero-110", "Orero and Irving 1997", "recalled"},
    {"sinha", "Sinha, Chakrabarti and Chattopadhyay 2003", "read"},
    {"su-20", "Su and Lin 2000", "costs read, B mostly recalled"},
    {"taipower-38", "Taiwan Power, attribution uncertain", "read"},
    {"walters-3", "Walters and Sheble 1993", "read"},
    {"wood-3", "Wood and Wollenberg 1984", "read"},
    {"yasar-3", "Yasar and Ozyon 2011", "recalled"},
};

bool HasValvePoints(const v1::Unit& unit) {
  const auto ripples = [](const v1::Polynomial& cost) {
    return cost.valve_point().amplitude() != 0;
  };
  const auto& fuels = unit.multi_fuel().fuels();
  return ripples(unit.polynomial()) ||
         std::any_of(fuels.begin(), fuels.end(),
                     [&](const v1::Fuel& fuel) { return ripples(fuel.polynomial()); });
}

std::vector<std::string> Features(const v1::Problem& problem) {
  std::vector<std::string> features;
  const auto note = [&](const char* feature, bool (*has)(const v1::Unit&)) {
    if (std::any_of(problem.units().begin(), problem.units().end(), has))
      features.push_back(feature);
  };
  note("valve points", HasValvePoints);
  note("fuels", [](const v1::Unit& unit) { return unit.has_multi_fuel(); });
  note("zones", [](const v1::Unit& unit) { return !unit.prohibited_zones().empty(); });
  note("ramps", [](const v1::Unit& unit) {
    return unit.has_ramp_up_mw_per_hour() || unit.has_ramp_down_mw_per_hour();
  });
  if (problem.has_losses()) features.push_back("losses");
  note("commitment", [](const v1::Unit& unit) { return unit.has_commitment(); });
  if (!problem.storage().empty()) features.push_back("storage");
  return features;
}

}  // namespace

std::vector<BuiltInCase> BuiltInCases() {
  std::vector<BuiltInCase> cases;
  for (const EmbeddedFile& file : CaseFiles()) {
    cases.push_back({std::string(file.name.substr(0, file.name.rfind('.'))), file.content});
  }
  std::sort(cases.begin(), cases.end(), [](const BuiltInCase& a, const BuiltInCase& b) {
    return strverscmp(a.name.c_str(), b.name.c_str()) < 0;
  });
  return cases;
}

absl::StatusOr<CaseFacts> Describe(const BuiltInCase& known) {
  Warnings warnings;
  const absl::StatusOr<v1::Problem> problem =
      ReadProblem({known.name, std::string(known.json)}, {}, warnings);
  if (!problem.ok()) return problem.status();
  const Credit* credit =
      std::find_if(std::begin(kCredits), std::end(kCredits),
                   [&](const Credit& entry) { return known.name.starts_with(entry.system); });
  if (credit == std::end(kCredits)) return absl::InternalError(known.name + " has no credit");
  double peak_mw = 0;
  for (const double mw : problem->demand().mw()) peak_mw = std::max(peak_mw, mw);
  return CaseFacts{known.name, problem->units_size(), problem->demand().mw_size(),
                   peak_mw,    Features(*problem),    *credit};
}

}  // namespace merit::cli
