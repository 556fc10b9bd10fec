merit_test(search_test SOURCES fixtures.cc handler_test.cc options_test.cc search_test.cc
  vector_test.cc LIBRARIES hwy::hwy)
# It replaces operator new, as the sanitizers do.
if(NOT MERIT_SANITIZE)
  merit_test(search_allocation_test SOURCES allocation_test.cc fixtures.cc)
endif()
