merit_test(model_test SOURCES audit_test.cc validate_test.cc)
