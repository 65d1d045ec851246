# These need a server, so tests/e2e/test_cpp_client.py runs them, and not CTest.
add_executable(client_test client_test.cc)
target_link_libraries(client_test PRIVATE bms_client GTest::gtest_main)
target_compile_options(client_test PRIVATE -O0)

add_subdirectory(${PROJECT_SOURCE_DIR}/examples/cpp examples)
