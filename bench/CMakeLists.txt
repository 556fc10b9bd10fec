merit_benchmark(solve_timer SOURCES solve_timer.cc LIBRARIES merit_core)
