add_library(bms_reader INTERFACE)
target_include_directories(bms_reader INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(bms_reader INTERFACE absl::status absl::statusor)
