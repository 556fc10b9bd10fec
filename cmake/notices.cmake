# merit_write_notices(FILE): the notices of the third-party code that is compiled or bundled into
# Merit. They are taken from the Debian packages that it is built with, so they match those versions.
# Shared libraries that it only calls carry their own.
function(merit_write_notices file)
  # Name, licence, home page and Debian package.
  set(embedded
      "Abseil|Apache-2.0|https://abseil.io|libabsl-dev"
      "Chart.js, with @kurkle/color|MIT|https://www.chartjs.org|libjs-chart.js"
      "CLI11|BSD-3-Clause|https://github.com/CLIUtils/CLI11|libcli11-dev"
      "cpp-httplib|MIT|https://github.com/yhirose/cpp-httplib|libcpp-httplib-dev"
      "Eigen|MPL-2.0|https://eigen.tuxfamily.org|libeigen3-dev"
      "gRPC|Apache-2.0|https://grpc.io|libgrpc++-dev"
      "Highway|Apache-2.0|https://github.com/google/highway|libhwy-dev"
      "JSON for Modern C++|MIT|https://github.com/nlohmann/json|nlohmann-json3-dev"
      "prometheus-cpp|MIT|https://github.com/jupp0r/prometheus-cpp|prometheus-cpp-dev"
      "Protocol Buffers|BSD-3-Clause|https://protobuf.dev|libprotobuf-dev"
      "pugixml|MIT|https://pugixml.org|libpugixml-dev")
  string(REPEAT "=" 79 rule)
  set(summary "Third-party notices\n\nMerit holds unmodified code of these projects, whose source is at their pages.\n\n")
  set(notices "")
  foreach(entry IN LISTS embedded)
    string(REPLACE "|" ";" fields "${entry}")
    list(POP_FRONT fields name licence page package)
    string(APPEND summary "  ${name} (${licence}): ${page}\n")
    if(EXISTS /usr/share/doc/${package}/copyright)
      file(READ /usr/share/doc/${package}/copyright text)
      string(APPEND notices "\n${rule}\n${name}\n${rule}\n${text}")
    else()
      message(WARNING "${package}'s notice is not installed; add it to what you distribute.")
    endif()
  endforeach()
  # The bundle's own banners name the library within it, which Debian's notice does not.
  file(READ ${CHART_JS} bundle)
  string(REGEX MATCHALL "/\\*![^;!]*Released under the MIT License\n \\*/" banners "${bundle}")
  list(JOIN banners "\n" banners)
  string(APPEND notices "\n${rule}\nIn the Chart.js bundle\n${rule}\n${banners}\n")
  # Debian's notices refer to these two instead of quoting them.
  foreach(licence Apache-2.0 MPL-2.0)
    if(EXISTS /usr/share/common-licenses/${licence})
      file(READ /usr/share/common-licenses/${licence} text)
      string(APPEND notices "\n${rule}\n${licence}\n${rule}\n${text}")
    endif()
  endforeach()
  file(WRITE ${file} "${summary}${notices}")
endfunction()
