# The threads and the jobs need neither gRPC nor the solvers, so they build quickly under TSan.
add_library(merit_jobs
  pool/memory_budget.cc pool/pool.cc pool/queue.cc pool/resources.cc
  jobs/feed.cc jobs/job.cc jobs/job_table.cc)
target_include_directories(merit_jobs PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_link_libraries(merit_jobs
  PUBLIC merit_proto absl::status absl::statusor absl::strings absl::str_format
         Threads::Threads)

find_package(ZLIB REQUIRED)
add_library(merit_records records/record_file.cc records/recorder.cc)
target_link_libraries(merit_records PUBLIC merit_jobs absl::time PRIVATE ZLIB::ZLIB)

add_library(merit_server
  library_log.cc server.cc rpc/call.cc rpc/estimates.cc rpc/service.cc rpc/stream_call.cc
  rpc/stream_set.cc rpc/tasks.cc rpc/wire.cc)
target_link_libraries(merit_server PUBLIC merit_core merit_grpc merit_jobs)
if(TARGET absl::log_initialize)
  target_link_libraries(merit_server PRIVATE absl::log_globals absl::log_initialize
                        absl::log_sink_registry)
endif()

# What only the daemon needs stays out of the programs that embed the service.
find_package(OpenSSL REQUIRED)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core prometheus-cpp-pull)
add_executable(meritd
  daemon/address.cc daemon/daemon.cc daemon/flags.cc daemon/log.cc daemon/main.cc
  daemon/metrics.cc daemon/security.cc daemon/tls.cc daemon/tokens.cc)
target_compile_definitions(meritd PRIVATE MERIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(meritd PRIVATE
  merit_records merit_server gRPC::grpc++_reflection PkgConfig::prometheus OpenSSL::SSL absl::time
  absl::synchronization)
# Flags are read once, and CLI11 takes long to optimize.
set_source_files_properties(daemon/flags.cc PROPERTIES COMPILE_OPTIONS -O0)
