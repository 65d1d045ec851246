find_package(EXPAT REQUIRED)
find_package(FastFloat CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
# libzip's own CMake files fail unless its tools are installed too.
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)

add_library(bms_reader STATIC
  bytes/gzip.cc bytes/input.cc bytes/lines.cc bytes/xml.cc bytes/zip.cc
  cells/cells.cc cells/names.cc cells/number.cc cells/stamp.cc cells/text.cc cells/time_format.cc
  formats/foreign.cc formats/format.cc formats/grid.cc formats/json.cc formats/json_records.cc
  formats/labview.cc formats/profiler.cc formats/ptw.cc formats/rfa.cc formats/scan.cc
  formats/sheet.cc formats/snc.cc formats/w2cad.cc formats/workbook.cc
  table/axis.cc table/census.cc table/delimiter.cc table/order.cc table/row_parser.cc
  table/sample.cc table/selection.cc table/table.cc table/uses.cc
  choice.cc reader.cc reference.cc running_total.cc series.cc settings.cc)
target_include_directories(bms_reader PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(bms_reader
  PUBLIC absl::status absl::statusor
  PRIVATE absl::time EXPAT::EXPAT FastFloat::fast_float fmt::fmt nlohmann_json::nlohmann_json
    PkgConfig::libzip ZLIB::ZLIB)
