// usage: solve_timer PROBLEM.json [OPTIONS_JSON [REPEATS]]
// Solves in this process and prints the last result as JSON, with the median solve_seconds.

#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <sstream>
#include <vector>

#include "client/protobuf_compat.h"
#include "core/solve.h"

namespace {

bool Parse(const std::string& json, google::protobuf::Message& message) {
  const auto status = google::protobuf::util::JsonStringToMessage(json, &message);
  if (!status.ok()) std::cerr << status.ToString() << "\n";
  return status.ok();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) {
    std::cerr << "usage: solve_timer PROBLEM.json [OPTIONS_JSON [REPEATS]]\n";
    return 2;
  }
  std::ostringstream file;
  file << std::ifstream(argv[1]).rdbuf();
  merit::v1::Problem problem;
  merit::v1::Options options;
  if (!Parse(file.str(), problem) || !Parse(argc > 2 ? argv[2] : "{}", options)) return 2;

  std::vector<double> seconds(std::max(1, argc > 3 ? std::atoi(argv[3]) : 1));
  absl::StatusOr<merit::v1::Result> result;
  for (double& took : seconds) {
    result = merit::Solve(problem, options);
    if (!result.ok()) {
      std::cerr << result.status().message() << "\n";
      return 2;
    }
    took = result->solve_seconds();
  }
  std::sort(seconds.begin(), seconds.end());
  result->set_solve_seconds(seconds[seconds.size() / 2]);

  const auto format = merit::JsonWithZeros();
  std::string json;
  if (!google::protobuf::util::MessageToJsonString(*result, &json, format).ok()) return 3;
  std::cout << json << "\n";
  return 0;
}
