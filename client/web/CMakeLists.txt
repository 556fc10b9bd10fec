find_package(httplib CONFIG QUIET)
if(NOT httplib_FOUND)
  pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)
  add_library(httplib::httplib ALIAS PkgConfig::HTTPLIB)
endif()
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(ZLIB REQUIRED)
find_program(ESBUILD esbuild REQUIRED)
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)

# Each page is one script, Chart.js included, and one style sheet. esbuild escapes "</script" in
# what it writes, so that both can stand inside the page.
set(bundles report.js report.css monitor.js monitor.css)
list(TRANSFORM bundles PREPEND view/ OUTPUT_VARIABLE entries)
list(TRANSFORM bundles PREPEND ${CMAKE_CURRENT_BINARY_DIR}/bundles/)
file(GLOB view_sources CONFIGURE_DEPENDS view/*.js view/*.css)
add_custom_command(
  OUTPUT ${bundles}
  COMMAND ${ESBUILD} ${entries} --bundle --minify --target=es2022 --legal-comments=inline
          --alias:chart.js/auto=${CHART_JS} --outdir=${CMAKE_CURRENT_BINARY_DIR}/bundles
          --log-level=warning
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${view_sources} ${CHART_JS}
  VERBATIM)

add_library(merit_web monitor.cc monitor_routes.cc page.cc page_data.cc progress_filter.cc report.cc
            request_guard.cc)
merit_embed(merit_web ViewBundles ${bundles})
target_include_directories(merit_web PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(merit_web
  PUBLIC merit_client merit_proto absl::statusor
  PRIVATE merit_compare httplib::httplib OpenSSL::Crypto ZLIB::ZLIB
          nlohmann_json::nlohmann_json absl::strings)
