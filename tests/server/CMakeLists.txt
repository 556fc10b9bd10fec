# Not through merit_test, which would build the solvers too under TSan.
add_executable(server_threads_test pool_test.cc jobs_test.cc recorder_test.cc)
target_link_libraries(server_threads_test PRIVATE merit_records GTest::gmock_main)
target_compile_options(server_threads_test PRIVATE -O0)
set_target_properties(server_threads_test PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
add_test(NAME server_threads_test COMMAND server_threads_test)
set_tests_properties(server_threads_test PROPERTIES LABELS threads)

# Built only for TSan, but always listed, so that it is linted.
add_library(merit_tsan_order OBJECT EXCLUDE_FROM_ALL tsan_order.cc)
target_link_libraries(merit_tsan_order PRIVATE merit_grpc ${CMAKE_DL_LIBS})
if(MERIT_SANITIZE STREQUAL thread)
  target_sources(meritd PRIVATE $<TARGET_OBJECTS:merit_tsan_order>)
endif()

merit_test(memory_guard_test SOURCES memory_guard_test.cc LIBRARIES merit_client merit_server)

foreach(area answers streams load deadlines jobs security daemon soak memory hard_cases records)
  merit_pytest(server_${area}_test server_${area}_test.py)
  set_tests_properties(server_${area}_test PROPERTIES LABELS threads)
endforeach()
# Their clients race a real clock, which they lose if the other tests take their cores.
set_tests_properties(server_deadlines_test server_hard_cases_test PROPERTIES RUN_SERIAL ON)

add_library(merit_random_requests
  fuzz/fit_to_witness.cc fuzz/promises.cc fuzz/random_features.cc fuzz/random_request.cc)
target_link_libraries(merit_random_requests PUBLIC merit_core)
target_compile_options(merit_random_requests PRIVATE -O0)
merit_fuzzer(request_fuzzer SOURCES fuzz/request_fuzzer.cc LIBRARIES merit_random_requests)
