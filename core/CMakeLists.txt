add_library(merit_core options.cc parallel.cc solve.cc)
target_include_directories(merit_core PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_link_libraries(merit_core
  PUBLIC merit_proto absl::status absl::statusor absl::strings absl::str_format Threads::Threads
  PRIVATE absl::flat_hash_map absl::flat_hash_set absl::hash
          $<BUILD_INTERFACE:Eigen3::Eigen> hwy::hwy)

add_subdirectory(problem)
add_subdirectory(model)
add_subdirectory(linear)
add_subdirectory(network)
add_subdirectory(solvers)
add_subdirectory(metaheuristics/handlers)
add_subdirectory(metaheuristics/optimizers)
add_subdirectory(audit)
add_subdirectory(report)
