set(out ${CMAKE_CURRENT_BINARY_DIR})
set(names problem search options result service)
list(TRANSFORM names PREPEND merit/v1/)
list(TRANSFORM names APPEND .proto OUTPUT_VARIABLE protos)
list(TRANSFORM names PREPEND ${out}/ OUTPUT_VARIABLE stems)
list(TRANSFORM stems APPEND .pb.cc OUTPUT_VARIABLE message_sources)
list(TRANSFORM stems APPEND .pb.h OUTPUT_VARIABLE message_headers)
set(service ${out}/merit/v1/service.grpc.pb)

add_custom_command(
  OUTPUT ${message_sources} ${message_headers} ${service}.cc ${service}.h
  COMMAND protobuf::protoc -I . --cpp_out=${out} ${protos}
  COMMAND protobuf::protoc -I . --grpc_out=${out}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> merit/v1/service.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${protos})

# The stored records, which no call uses.
set(record ${out}/merit/v1/record.pb)
add_custom_command(
  OUTPUT ${record}.cc ${record}.h
  COMMAND protobuf::protoc -I . --cpp_out=${out} merit/v1/record.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS merit/v1/record.proto ${protos})

# The messages alone, so that the core needs no gRPC.
add_library(merit_proto ${message_sources} ${record}.cc)
target_include_directories(merit_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
target_link_libraries(merit_proto PUBLIC protobuf::libprotobuf)
target_compile_options(merit_proto PRIVATE -w)

add_library(merit_grpc ${service}.cc)
target_link_libraries(merit_grpc PUBLIC merit_proto gRPC::grpc++)
target_compile_options(merit_grpc PRIVATE -w)
