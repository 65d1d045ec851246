# Built and run by scripts/fuzz.sh.
foreach(name reader calibration state)
  add_executable(${name}_fuzzer ${name}_fuzzer.cc)
  target_include_directories(${name}_fuzzer PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
endforeach()
target_link_libraries(reader_fuzzer PRIVATE bms_reader)
target_link_libraries(calibration_fuzzer PRIVATE bms_core)
target_link_libraries(state_fuzzer PRIVATE bms_core)
