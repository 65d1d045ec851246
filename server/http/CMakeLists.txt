find_package(Boost 1.74 REQUIRED)

# Asio and Beast are slow to compile, so they have a unit to themselves.
add_library(bms_http_transport OBJECT
  transport/connection.cc
  transport/listener.cc
  transport/request_parser.cc
  transport/tls.cc)
target_link_libraries(bms_http_transport PRIVATE bms_engine Boost::headers OpenSSL::SSL)
# Boost 1.74's coroutines do not compile under GCC 12, and nothing here uses them.
target_compile_definitions(bms_http_transport PRIVATE BOOST_ASIO_DISABLE_CO_AWAIT)

add_library(bms_http STATIC
  $<TARGET_OBJECTS:bms_http_transport>
  api/api.cc
  api/batch_json.cc
  api/events.cc
  api/query.cc
  api/readings.cc
  api/streams.cc
  errors.cc
  http_server.cc
  metrics_text.cc
  probe.cc
  site.cc)
target_link_libraries(bms_http
  PUBLIC bms_engine
  PRIVATE absl::cord nlohmann_json::nlohmann_json OpenSSL::SSL PkgConfig::DEFLATE)
