find_package(nlohmann_json CONFIG REQUIRED)

add_library(merit_files
  csv_text.cc demand.cc format.cc json.cc message.cc read.cc read_options.cc refusal.cc schedule.cc
  source.cc text.cc write.cc
  matpower/algebra.cc matpower/case.cc matpower/interpreter.cc matpower/lexer.cc)
target_include_directories(merit_files PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(merit_files
  PUBLIC merit_proto absl::status absl::statusor
  PRIVATE absl::strings absl::str_format nlohmann_json::nlohmann_json)
