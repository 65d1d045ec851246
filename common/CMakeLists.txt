add_library(bms_common STATIC
  convert/analyses.cc
  convert/calibrations.cc
  convert/events.cc
  convert/readings.cc
  convert/streams.cc
  json.cc
  kinds.cc
  times.cc)
target_include_directories(bms_common
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(bms_common
  PUBLIC bms_core absl::time
  PRIVATE bms_messages absl::strings fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
