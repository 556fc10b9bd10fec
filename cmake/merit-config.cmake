# find_package(merit) gives merit::core and merit::client.
# find_package(merit COMPONENTS core) gives the first alone, and needs no gRPC.
include(CMakeFindDependencyMacro)

if(NOT merit_FIND_COMPONENTS)
  set(merit_FIND_COMPONENTS core client)
endif()

find_dependency(Threads)
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_dependency(Protobuf MODULE)
endif()
find_dependency(absl CONFIG)
find_dependency(hwy CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/merit-core.cmake)

if(client IN_LIST merit_FIND_COMPONENTS)
  find_dependency(gRPC CONFIG)
  find_dependency(OpenSSL)
  include(${CMAKE_CURRENT_LIST_DIR}/merit-client.cmake)
endif()

foreach(merit_component IN LISTS merit_FIND_COMPONENTS)
  if(TARGET merit::${merit_component})
    set(merit_${merit_component}_FOUND TRUE)
  elseif(merit_FIND_REQUIRED_${merit_component})
    set(merit_FOUND FALSE)
    set(merit_NOT_FOUND_MESSAGE "Merit's components are core and client, not ${merit_component}.")
  endif()
endforeach()
