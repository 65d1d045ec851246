find_package(PostgreSQL REQUIRED)

# Preloaded into bmsd by the end-to-end tests.
add_library(faulty_disk SHARED faulty_disk.cc)
set_target_properties(faulty_disk PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_library(store_scratch STATIC scratch.cc)
target_link_libraries(store_scratch PUBLIC bms_store PRIVATE PostgreSQL::PostgreSQL)
target_compile_definitions(store_scratch
  PRIVATE BMS_POSTGRES_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/postgres.sh")

bms_test(store_test
  SOURCES chunks_test.cc contract_test.cc disk_fault_test.cc faulty_disk.cc postgres_test.cc
    sqlite_test.cc support.cc
  LIBRARIES absl::strings store_scratch)
set_source_files_properties(faulty_disk.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(store_test PRIVATE -Wno-missing-field-initializers)

add_executable(store_bench store_bench.cc)
target_link_libraries(store_bench PRIVATE absl::str_format benchmark::benchmark bms_core store_scratch)
