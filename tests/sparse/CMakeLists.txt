merit_test(sparse_test SOURCES causes_test.cc cholesky_test.cc grid_test.cc ../convex/support.cc)
