merit_test(model_test SOURCES audit_features_test.cc audit_network_test.cc audit_test.cc
           validate_test.cc)
