add_library(merit_terminal
  terminal/chart.cc terminal/figures.cc terminal/live_region.cc terminal/progress_bar.cc
  terminal/screen.cc terminal/table.cc terminal/text.cc)
target_include_directories(merit_terminal PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(merit_terminal PUBLIC absl::strings absl::str_format Threads::Threads)

add_library(merit_compare compare/rank_sum.cc compare/ranking.cc)
target_include_directories(merit_compare PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(merit_compare PUBLIC merit_proto PRIVATE merit_core)

find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

add_executable(merit
  main.cc
  cases/catalog.cc
  commands/cases.cc
  commands/check.cc
  commands/command_line.cc
  commands/compare.cc
  commands/convert.cc
  commands/curves.cc
  commands/destination.cc
  commands/external_trials.cc
  commands/flag_values.cc
  commands/health.cc
  commands/input.cc
  commands/interrupt.cc
  commands/jobs.cc
  commands/monitor.cc
  commands/output.cc
  commands/pairings.cc
  commands/records.cc
  commands/replay.cc
  commands/result_output.cc
  commands/service.cc
  commands/solve.cc
  commands/solver_flags.cc
  replay/archive.cc
  replay/differences.cc
  replay/replay_view.cc
  views/commitment_view.cc
  views/comparison_view.cc
  views/constraint_view.cc
  views/facts.cc
  views/horizon_view.cc
  views/jobs_view.cc
  views/names.cc
  views/network_view.cc
  views/progress_view.cc
  views/resource_view.cc
  views/result_view.cc
  views/schedule_view.cc)
target_link_libraries(merit PRIVATE
  merit_client merit_compare merit_core merit_files merit_records merit_server merit_terminal
  merit_web absl::time CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(commands/command_line.cc PROPERTIES
  COMPILE_DEFINITIONS MERIT_VERSION="${PROJECT_VERSION}")
# Nothing here is hot, and further optimizing only slows the build.
target_compile_options(merit PRIVATE -O1)

file(GLOB case_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cases/*/*.json)
merit_embed(merit CaseFiles ${case_files})
