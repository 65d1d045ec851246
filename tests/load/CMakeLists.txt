find_package(SQLite3 REQUIRED)

# scripts/bench-service.sh builds and runs it.
add_executable(service_bench EXCLUDE_FROM_ALL
  buckets.cc calls.cc flood.cc http_ingest.cc idle_http_server.cc idle_server.cc ingest.cc
  latency.cc main.cc report.cc server_process.cc soak.cc)
target_include_directories(service_bench PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(service_bench PRIVATE BMSD_PATH="$<TARGET_FILE:bmsd>")
target_link_libraries(service_bench PRIVATE
  absl::strings absl::synchronization bms_core bms_http bms_service fmt::fmt SQLite::SQLite3)
add_dependencies(service_bench bmsd)
