add_library(merit_core annotate.cc options.cc parallel.cc progress_relay.cc solve.cc verdict.cc)
target_include_directories(merit_core PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_link_libraries(merit_core
  PUBLIC merit_proto absl::status absl::statusor absl::strings absl::str_format Threads::Threads
  PRIVATE absl::flat_hash_map absl::flat_hash_set absl::hash
          $<BUILD_INTERFACE:Eigen3::Eigen> hwy::hwy)

add_subdirectory(model)
add_subdirectory(exact)
add_subdirectory(repair)
add_subdirectory(search)
