merit_test(files_test
  SOURCES matpower_test.cc messages_test.cc pglib_uc_test.cc tables_test.cc unit_costs_test.cc
          user_tables_test.cc
  LIBRARIES merit_files)
merit_pytest(grids_test grids_test.py)
merit_pytest(misreads_test misreads_test.py)
merit_pytest(spreadsheets_test spreadsheets_test.py)

foreach(reader matpower table message)
  merit_fuzzer(${reader}_fuzzer SOURCES fuzz/${reader}_fuzzer.cc
    LIBRARIES merit_files PkgConfig::libzip)
endforeach()

merit_test(system_test SOURCES system_test.cc LIBRARIES merit_files)
merit_pytest(systems_test systems_test.py)
merit_fuzzer(system_fuzzer SOURCES fuzz/system_fuzzer.cc LIBRARIES merit_files)
