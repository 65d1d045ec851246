find_package(Protobuf REQUIRED GLOBAL)
find_package(gRPC CONFIG REQUIRED GLOBAL)

set(messages bms/v1/analysis bms/v1/calibration bms/v1/event bms/v1/reading bms/v1/stream)
set(protos ${messages} bms/v1/service)
list(TRANSFORM protos APPEND .proto OUTPUT_VARIABLE sources)
list(TRANSFORM protos APPEND .pb.cc OUTPUT_VARIABLE generated)
list(TRANSFORM protos APPEND .pb.h OUTPUT_VARIABLE headers)
add_custom_command(
  OUTPUT ${generated} ${headers} bms/v1/service.grpc.pb.cc bms/v1/service.grpc.pb.h
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out . ${sources}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --grpc_out .
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> bms/v1/service.proto
  DEPENDS ${sources})

# The messages stand apart from the service so that the engine links no gRPC.
add_library(bms_messages STATIC ${generated})
target_include_directories(bms_messages SYSTEM PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(bms_messages PUBLIC protobuf::libprotobuf)
# Generated files reuse the same private names.
set_target_properties(bms_messages PROPERTIES UNITY_BUILD OFF)

add_library(bms_service STATIC bms/v1/service.grpc.pb.cc)
target_link_libraries(bms_service PUBLIC bms_messages gRPC::grpc++)
