# Most files take as long to read their headers as to compile. So those are compiled once for the
# files that know only the messages, and once for those that know gRPC too.
function(merit_share_headers owner)
  cmake_parse_arguments(ARG "" "" "HEADERS;LIBRARIES;TARGETS" ${ARGN})
  file(CONFIGURE OUTPUT ${owner}.cc CONTENT "")
  add_library(${owner} OBJECT ${PROJECT_BINARY_DIR}/${owner}.cc)
  target_link_libraries(${owner} PRIVATE ${ARG_LIBRARIES})
  target_compile_options(${owner} PRIVATE -pthread)
  target_precompile_headers(${owner} PRIVATE ${ARG_HEADERS})
  foreach(target IN LISTS ARG_TARGETS)
    target_precompile_headers(${target} REUSE_FROM ${owner})
    # Headers serve only files with the options that they were compiled with.
    target_compile_options(${target} PRIVATE -pthread)
    get_target_property(folder ${target} SOURCE_DIR)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
      cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${folder})
      get_source_file_property(options ${source} TARGET_DIRECTORY ${target} COMPILE_OPTIONS)
      if(options MATCHES "-O0|-fno-trapping-math|-ffp-contract")
        set_source_files_properties(${source} TARGET_DIRECTORY ${target}
                                    PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
      endif()
    endforeach()
  endforeach()
endfunction()

set(common_headers
    <algorithm> <array> <chrono> <cmath> <functional> <map> <memory> <mutex> <numeric> <optional>
    <random> <set> <span> <stop_token> <string> <variant> <vector>
    <absl/status/statusor.h> <absl/strings/match.h> <absl/strings/str_cat.h>
    <absl/strings/str_format.h> <absl/strings/str_join.h> <merit/v1/service.pb.h>)
merit_share_headers(merit_message_headers HEADERS ${common_headers} LIBRARIES merit_proto
                    TARGETS merit merit_compare merit_core merit_files merit_jobs merit_records
                            merit_web)
merit_share_headers(merit_grpc_headers HEADERS ${common_headers} <merit/v1/service.grpc.pb.h>
                    LIBRARIES merit_grpc TARGETS merit_client merit_server meritd)
