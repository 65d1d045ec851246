find_package(hwy CONFIG REQUIRED)

bms_test(core_test
  SOURCES
    accuracy_test.cc calibration_test.cc detect_test.cc formats_test.cc guard_test.cc
    paper_test.cc prior_test.cc sameness_test.cc stream_test.cc warning_test.cc
  LIBRARIES bms_core hwy::hwy nlohmann_json::nlohmann_json)
target_include_directories(core_test PRIVATE ${PROJECT_SOURCE_DIR}/core/src)

add_executable(accuracy_bench
  ../accuracy/batch.cc ../accuracy/main.cc ../accuracy/paper.cc ../accuracy/streams.cc)
target_link_libraries(accuracy_bench PRIVATE bms_core fmt::fmt)

add_executable(core_speed ../speed/core_speed.cc)
target_link_libraries(core_speed PRIVATE bms_core benchmark::benchmark fmt::fmt)

foreach(target accuracy_bench core_speed)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
endforeach()
