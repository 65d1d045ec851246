# Built and run by scripts/fuzz.sh.
foreach(name reader calibration state chunk)
  add_executable(${name}_fuzzer ${name}_fuzzer.cc)
  target_include_directories(${name}_fuzzer PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
endforeach()
target_link_libraries(reader_fuzzer PRIVATE bms_reader)
target_link_libraries(calibration_fuzzer PRIVATE bms_core)
target_link_libraries(state_fuzzer PRIVATE bms_core)

# These few files of the server need none of the rest.
find_package(PkgConfig REQUIRED)
pkg_check_modules(CHUNK_LIBRARIES REQUIRED IMPORTED_TARGET libdeflate libzstd)
set(chunk_sources
  base/compression.cc engine/encoding/bucketer.cc engine/encoding/chunk.cc engine/encoding/column.cc)
list(TRANSFORM chunk_sources PREPEND ${PROJECT_SOURCE_DIR}/server/)
target_sources(chunk_fuzzer PRIVATE ${chunk_sources})
target_include_directories(chunk_fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/common/include)
target_link_libraries(chunk_fuzzer PRIVATE absl::time bms_core PkgConfig::CHUNK_LIBRARIES)
