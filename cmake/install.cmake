# `cmake --install`, in two components: the programs, and what outside programs build against.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS merit meritd COMPONENT programs)
install(FILES deploy/systemd/meritd.service DESTINATION lib/systemd/system COMPONENT programs)
install(FILES README.md deploy/systemd/meritd.env TYPE DOC COMPONENT programs)
install(DIRECTORY docs TYPE DOC COMPONENT programs)
install(DIRECTORY proto/merit DESTINATION ${CMAKE_INSTALL_DATADIR}/merit/proto COMPONENT programs)
install(FILES deploy/grpc-service-config.json DESTINATION ${CMAKE_INSTALL_DATADIR}/merit
        COMPONENT programs)

# Slim images drop every file under share/doc but those named "copyright".
include(cmake/notices.cmake)
merit_write_notices(${PROJECT_BINARY_DIR}/copyright)
install(FILES ${PROJECT_BINARY_DIR}/copyright TYPE DOC COMPONENT programs)
install(FILES ${PROJECT_BINARY_DIR}/copyright DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/libmerit-dev
        COMPONENT libraries)

# Headers keep their paths under a folder of our own, so "core/solve.h" reads the same everywhere.
set(include_dir ${CMAKE_INSTALL_INCLUDEDIR}/merit)
install(FILES core/limits.h core/parallel.h core/solve.h DESTINATION ${include_dir}/core
        COMPONENT libraries)
install(FILES client/client.h DESTINATION ${include_dir}/client COMPONENT libraries)
install(DIRECTORY ${PROJECT_BINARY_DIR}/proto/merit DESTINATION ${include_dir}
        COMPONENT libraries FILES_MATCHING PATTERN *.h)

foreach(name proto core grpc client)
  set_target_properties(merit_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(merit_${name} INTERFACE cxx_std_20)
  add_library(merit::${name} ALIAS merit_${name})
endforeach()

# Two exports, so that a user of the core alone needs no gRPC.
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/merit)
install(TARGETS merit_proto merit_core EXPORT merit-core COMPONENT libraries
        INCLUDES DESTINATION ${include_dir})
install(TARGETS merit_grpc merit_client EXPORT merit-client COMPONENT libraries
        INCLUDES DESTINATION ${include_dir})
install(EXPORT merit-core NAMESPACE merit:: DESTINATION ${package_dir} COMPONENT libraries)
install(EXPORT merit-client NAMESPACE merit:: DESTINATION ${package_dir} COMPONENT libraries)
write_basic_package_version_file(merit-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/merit-config.cmake ${PROJECT_BINARY_DIR}/merit-config-version.cmake
        DESTINATION ${package_dir} COMPONENT libraries)
