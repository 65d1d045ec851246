find_package(CLI11 CONFIG REQUIRED)
find_library(DEFLATE_LIBRARY deflate REQUIRED)

add_executable(bms
  command.cc
  commands/calibrate.cc
  commands/calibrations.cc
  commands/classify.cc
  commands/detect.cc
  commands/events.cc
  commands/readings.cc
  commands/scan.cc
  commands/send.cc
  commands/simulate.cc
  commands/streams.cc
  commands/watch.cc
  connect.cc
  files.cc
  help.cc
  input.cc
  interrupt.cc
  kept.cc
  main.cc
  output/boundary.cc
  output/channels.cc
  output/console.cc
  output/describe.cc
  output/event_printer.cc
  output/records.cc
  output/report.cc
  output/table.cc
  output/text.cc
  parsers.cc
  plot/channels.cc
  plot/heat_map.cc
  plot/history.cc
  plot/noise_curve.cc
  plot/panel.cc
  plot/plot.cc
  plot/ticks.cc
  range_flags.cc
  ratios.cc
  send/outlet.cc
  send/router.cc
  shared_flags.cc
  shell.cc
  silences.cc)
target_include_directories(bms PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(bms PRIVATE
  bms_client bms_reader absl::cord absl::strings CLI11::CLI11 fmt::fmt
  nlohmann_json::nlohmann_json ${DEFLATE_LIBRARY})
target_compile_definitions(bms PRIVATE BMS_VERSION="${PROJECT_VERSION}")
bms_write_manual(bms 1)
# The time goes to the reader and the core. -O1 builds the rest much sooner.
target_compile_options(bms PRIVATE $<$<CONFIG:Release>:-O1>)
