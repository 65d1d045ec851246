find_file(BMS_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js
          DOC "Chart.js 3, from the package libjs-chart.js" REQUIRED)

file(GLOB files CONFIGURE_DEPENDS web/*.css web/*.html web/*.js web/*.svg)
list(APPEND files ${BMS_CHART_JS})
set(assets ${PROJECT_BINARY_DIR}/generated/server/page/assets.cc)
add_custom_command(
  OUTPUT ${assets}
  COMMAND ${CMAKE_COMMAND} "-DFILES=${files}" -DOUTPUT=${assets}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${files} embed.cmake
  VERBATIM)
set_source_files_properties(${assets} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_library(bms_page OBJECT ${assets}
  census.cc data.cc event_walk.cc overview.cc page.cc plot.cc states.cc)
target_link_libraries(bms_page PRIVATE bms_engine)
