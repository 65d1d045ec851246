find_package(hwy CONFIG REQUIRED)

add_library(accuracy_shapes STATIC
  ../accuracy/arrays.cc ../accuracy/days.cc ../accuracy/shapes.cc)
target_link_libraries(accuracy_shapes PRIVATE bms_core)

bms_test(core_test
  SOURCES
    accuracy_test.cc batch_test.cc calibration_test.cc channels_test.cc detect_test.cc
    formats_test.cc kernels_test.cc moves_test.cc noise_test.cc paper_test.cc pieces_test.cc
    prior_test.cc promise_test.cc readings_test.cc sameness_test.cc stream_test.cc warning_test.cc
  LIBRARIES bms_core accuracy_shapes hwy::hwy nlohmann_json::nlohmann_json)
target_include_directories(core_test PRIVATE ${PROJECT_SOURCE_DIR}/core/src)

add_executable(accuracy_bench
  ../accuracy/batch.cc ../accuracy/channels.cc ../accuracy/main.cc ../accuracy/paper.cc
  ../accuracy/streams.cc)
target_link_libraries(accuracy_bench PRIVATE bms_core accuracy_shapes fmt::fmt)

add_executable(core_speed ../speed/core_speed.cc)
target_link_libraries(core_speed PRIVATE bms_core accuracy_shapes benchmark::benchmark fmt::fmt)

foreach(target accuracy_bench accuracy_shapes core_speed)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
endforeach()
