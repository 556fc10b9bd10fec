# merit_test(NAME SOURCES file… [LIBRARIES target…]): one GoogleTest program.
function(merit_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} merit_test_support GTest::gmock_main)
  # Optimizing test code costs more time than it saves.
  target_compile_options(${name} PRIVATE -O0)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endfunction()

# merit_pytest(NAME PATH): a file or folder of tests that drive the built programs.
function(merit_pytest name path)
  add_test(NAME ${name} COMMAND ${MERIT_PYTHON} -m pytest -q -rs -p no:cacheprovider
           ${CMAKE_CURRENT_SOURCE_DIR}/${path} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT MERIT_BUILD_DIR=${PROJECT_BINARY_DIR})
endfunction()

# merit_benchmark(NAME SOURCES file… [LIBRARIES target…]): a program under build/bench/bin.
function(merit_benchmark name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench/bin)
endfunction()

# merit_fuzzer(NAME SOURCES file… [LIBRARIES target…]): a libFuzzer target. Without
# MERIT_BUILD_FUZZERS its sources are only compiled, so that they are linted and cannot rot.
function(merit_fuzzer name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  if(MERIT_BUILD_FUZZERS)
    add_executable(${name} ${ARG_SOURCES})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT ${ARG_SOURCES})
    target_compile_options(${name} PRIVATE -O0)
  endif()
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES})
endfunction()

# Debian's Python modules are installed for this interpreter alone.
set(MERIT_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that runs the tests")
