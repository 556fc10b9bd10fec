foreach(reader matpower table message)
  merit_fuzzer(${reader}_fuzzer SOURCES fuzz/${reader}_fuzzer.cc LIBRARIES merit_files)
endforeach()
