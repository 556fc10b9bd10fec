include(${PROJECT_SOURCE_DIR}/cmake/embed.cmake)

# The library for outside programs. Its one public header is client.h.
add_library(merit_client channel.cc client.cc replica_pool.cc)
target_include_directories(merit_client PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
find_package(OpenSSL REQUIRED)
target_link_libraries(merit_client
  PUBLIC merit_grpc absl::status absl::statusor absl::strings PRIVATE OpenSSL::Crypto)

add_subdirectory(files)
add_subdirectory(web)
add_subdirectory(cli)
