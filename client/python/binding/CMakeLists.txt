# The module bms._core. setup.py makes a wheel of it and the Python files.

# The tests run on the system's Python, whatever comes first on the PATH.
if(NOT DEFINED Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

pybind11_add_module(bms_python NO_EXTRAS module.cc options.cc results.cc)
target_include_directories(bms_python PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(bms_python PRIVATE bms_core)
# The core's symbols stay inside, where another copy in the process cannot replace them.
target_link_options(bms_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(bms_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python)
