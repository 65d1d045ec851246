find_package(FastFloat CONFIG REQUIRED)

add_library(bms_reader STATIC
  axis.cc cells.cc delimiter.cc input.cc lines.cc names.cc number.cc reader.cc
  row_parser.cc selection.cc settings.cc stamp.cc table.cc text.cc)
target_include_directories(bms_reader PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(bms_reader
  PUBLIC absl::status absl::statusor
  PRIVATE absl::time FastFloat::fast_float fmt::fmt)
