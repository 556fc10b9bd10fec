merit_benchmark(solve_timer SOURCES solve_timer.cc LIBRARIES merit_core)
merit_benchmark(service_timer SOURCES service_timer.cc LIBRARIES merit_grpc)

if(MERIT_BUILD_PEERS)
  pkg_check_modules(IPOPT REQUIRED IMPORTED_TARGET ipopt)
  merit_benchmark(ipopt_peer SOURCES ipopt_peer.cc LIBRARIES PkgConfig::IPOPT)
  find_library(PAGMO_LIBRARY pagmo REQUIRED)
  merit_benchmark(pagmo_timer SOURCES pagmo_timer.cc LIBRARIES ${PAGMO_LIBRARY} boost_serialization)
endif()
