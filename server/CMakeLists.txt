add_subdirectory(store)

find_package(CLI11 CONFIG REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
pkg_check_modules(DEFLATE REQUIRED IMPORTED_TARGET libdeflate)

set(stored ${PROJECT_BINARY_DIR}/generated/server/engine/encoding/stored.pb)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/generated)
add_custom_command(
  OUTPUT ${stored}.cc ${stored}.h
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR}/proto -I ${PROJECT_SOURCE_DIR}
          --cpp_out ${PROJECT_BINARY_DIR}/generated server/engine/encoding/stored.proto
  DEPENDS engine/encoding/stored.proto)

# All that needs no network, so that ThreadSanitizer can run on it.
add_library(bms_engine STATIC
  ${stored}.cc
  access/address.cc
  access/options.cc
  access/tokens.cc
  base/files.cc
  base/log.cc
  base/threads.cc
  engine/calls/analyses.cc
  engine/calls/calibrations.cc
  engine/calls/classify_event.cc
  engine/calls/events.cc
  engine/calls/format1_training.cc
  engine/calls/readings.cc
  engine/calls/streams.cc
  engine/channels.cc
  engine/encoding/bucketer.cc
  engine/encoding/chunk.cc
  engine/encoding/column.cc
  engine/encoding/records.cc
  engine/encoding/row_bucketer.cc
  engine/engine.cc
  engine/feed/feed.cc
  engine/feed/subscription.cc
  engine/feed/tail.cc
  engine/health.cc
  engine/ingest/batch_rules.cc
  engine/ingest/committer.cc
  engine/ingest/roster.cc
  engine/ingest/stream_state.cc
  engine/ingest/writer.cc
  engine/kept/buckets.cc
  engine/kept/edits.cc
  engine/kept/keeper.cc
  engine/kept/scan.cc
  engine/metrics.cc
  engine/scope.cc
  sessions/batch_writers.cc
  sessions/read_session.cc
  sessions/refusal.cc
  sessions/write_session.cc)
target_include_directories(bms_engine SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/generated)
target_compile_definitions(bms_engine PUBLIC BMS_VERSION="${PROJECT_VERSION}")
# Designated initialisers leave the other members to their defaults.
target_compile_options(bms_engine PUBLIC -Wno-missing-field-initializers)
target_link_libraries(bms_engine
  PUBLIC bms_common bms_messages bms_store absl::cord absl::strings nlohmann_json::nlohmann_json
    prometheus-cpp::core Threads::Threads
  PRIVATE fmt::fmt OpenSSL::Crypto PkgConfig::DEFLATE spdlog::spdlog)

add_subdirectory(http)
add_subdirectory(page)

add_executable(bmsd
  access/acceptor.cc
  access/descriptors.cc
  main.cc
  rpc/rpc_server.cc
  serve.cc
  settings.cc)
target_link_libraries(bmsd PRIVATE
  bms_engine bms_http bms_page bms_service
  absl::synchronization CLI11::CLI11 gRPC::grpc++_reflection)
# CLI11 is slow to compile. Do not save that by -O0: the linker would give the whole server this
# file's unoptimised copies of std::string's functions.
set_source_files_properties(settings.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Only reflection uses the service's descriptor, and the linker would drop it.
target_link_options(bmsd PRIVATE LINKER:-u,descriptor_table_bms_2fv1_2fservice_2eproto)
bms_write_manual(bmsd 8)
