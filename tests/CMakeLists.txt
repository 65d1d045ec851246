find_package(GTest CONFIG REQUIRED)
find_package(benchmark CONFIG REQUIRED)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

# bms_test(NAME SOURCES file... LIBRARIES target...): a GoogleTest program, run from this folder.
function(bms_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gtest_main)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  # Optimising the tests' own code would double their build time.
  target_compile_options(${name} PRIVATE -O0)
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests)
endfunction()
add_subdirectory(classify)
if(BMS_BUILD_CLIENT)
  add_subdirectory(client)
endif()
add_subdirectory(reader)
if(BMS_BUILD_SERVER)
  add_subdirectory(load)
  add_subdirectory(store)
endif()
