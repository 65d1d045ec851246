add_executable(core_answers answers.cc)
target_link_libraries(core_answers PRIVATE bms_core accuracy_shapes fmt::fmt)
target_include_directories(core_answers PRIVATE ${PROJECT_SOURCE_DIR})
