find_package(nlohmann_json CONFIG REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET GLOBAL libzip)
# Not by pkg-config: on Debian 13 that adds minizip's folder, whose zip.h hides libzip's.
find_library(XLSXWRITER_LIBRARY xlsxwriter REQUIRED)

add_library(merit_files
  contingencies.cc csv_text.cc demand.cc format.cc json.cc message.cc offer_curve.cc pglib_uc.cc
  read.cc read_options.cc refusal.cc result_csv.cc schedule.cc source.cc text.cc warnings.cc
  write.cc
  matpower/algebra.cc matpower/case.cc matpower/extensions.cc matpower/interpreter.cc
  matpower/lexer.cc matpower/mat_file.cc matpower/matrices.cc
  tables/clock_change.cc tables/column_choice.cc tables/day_rows.cc tables/delimited.cc
  tables/heading.cc tables/losses.cc tables/number.cc tables/output_matrix.cc tables/outputs.cc
  tables/period_length.cc tables/row_times.cc tables/series.cc tables/series_columns.cc
  tables/series_layout.cc tables/table.cc tables/timestamp.cc tables/unit_cells.cc
  tables/unit_columns.cc tables/unit_commitment.cc tables/unit_costs.cc tables/unit_doubts.cc
  tables/unit_headings.cc tables/unit_offers.cc tables/unit_rows.cc tables/units.cc
  tables/workbook.cc)
target_sources(merit_files PRIVATE
  system/book.cc system/cell_text.cc system/field_reader.cc system/folder_writer.cc
  system/layout.cc system/profiles.cc system/read_problem.cc system/read_result.cc
  system/workbook_writer.cc system/write_problem.cc system/write_result.cc)
target_include_directories(merit_files PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(merit_files
  PUBLIC merit_proto absl::status absl::statusor
  PRIVATE absl::strings absl::str_format absl::time nlohmann_json::nlohmann_json PkgConfig::libzip
          ${XLSXWRITER_LIBRARY} pugixml::pugixml ZLIB::ZLIB)
