// The test systems under cases/, built into the program.

#ifndef MERIT_CLIENT_CLI_CASES_CATALOG_H_
#define MERIT_CLIENT_CLI_CASES_CATALOG_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace merit::cli {

struct BuiltInCase {
  std::string name;
  std::string_view json;
};

// In order of name, with numbers by their value.
std::vector<BuiltInCase> BuiltInCases();

struct Credit {
  const char* system;  // How its cases' names begin.
  const char* published_by;
  const char* table;  // Whether the figures were read or recalled.
};

struct CaseFacts {
  std::string name;
  int units = 0;
  int periods = 0;
  double peak_demand_mw = 0;
  std::vector<std::string> features;
  Credit credit;
};

absl::StatusOr<CaseFacts> Describe(const BuiltInCase& known);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_CASES_CATALOG_H_
