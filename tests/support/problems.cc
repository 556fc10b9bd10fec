#include "tests/support/problems.h"

#include <google/protobuf/text_format.h>
#include <google/protobuf/util/json_util.h>

#include <fstream>
#include <sstream>
#include <stdexcept>

namespace merit {
namespace {

template <typename Message>
Message FromText(const std::string& text) {
  Message message;
  if (!google::protobuf::TextFormat::ParseFromString(text, &message)) {
    throw std::invalid_argument("bad text proto: " + text);
  }
  return message;
}

}  // namespace

v1::Problem ProblemFromText(const std::string& text_proto) {
  return FromText<v1::Problem>(text_proto);
}

v1::Options OptionsFromText(const std::string& text_proto) {
  return FromText<v1::Options>(text_proto);
}

v1::Schedule ScheduleFromText(const std::string& text_proto) {
  return FromText<v1::Schedule>(text_proto);
}

v1::Problem ProblemFromFile(const std::string& json_path) {
  std::ostringstream json;
  json << std::ifstream(json_path).rdbuf();
  v1::Problem problem;
  const auto status = google::protobuf::util::JsonStringToMessage(json.str(), &problem);
  if (!status.ok()) throw std::invalid_argument(json_path + ": " + status.ToString());
  return problem;
}

v1::Problem LoadCase(const std::string& key) {
  const std::string folder = key.starts_with("edge/")     ? "tests/data/"
                             : key.starts_with("market/") ? "../shared/cases/"
                                                          : "cases/";
  return ProblemFromFile(folder + key + ".json");
}

}  // namespace merit
