bms_test(classify_test
  SOURCES behaviour_test.cc degenerate_test.cc dependence_test.cc gravel_test.cc movers_test.cc
    reference_test.cc spikes_test.cc
  LIBRARIES bms_core)

add_executable(classify_accuracy ../accuracy/classify_table.cc)
target_link_libraries(classify_accuracy PRIVATE bms_core fmt::fmt)

add_executable(classify_speed ../speed/classify_speed.cc)
target_link_libraries(classify_speed PRIVATE bms_core benchmark::benchmark_main)

foreach(target classify_accuracy classify_speed)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
endforeach()
