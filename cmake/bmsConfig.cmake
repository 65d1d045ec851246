# find_package(bms) gives bms::core and bms::client.
# find_package(bms COMPONENTS core) gives the core alone, which needs no gRPC.

include(CMakeFindDependencyMacro)
find_dependency(absl CONFIG)
find_dependency(fmt CONFIG)
find_dependency(hwy CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/bmsCore.cmake)
set(bms_core_FOUND TRUE)

if(EXISTS ${CMAKE_CURRENT_LIST_DIR}/bmsClient.cmake
    AND (NOT bms_FIND_COMPONENTS OR "client" IN_LIST bms_FIND_COMPONENTS))
  find_dependency(Threads)
  find_dependency(Protobuf MODULE)
  find_dependency(gRPC CONFIG)
  include(${CMAKE_CURRENT_LIST_DIR}/bmsClient.cmake)
  set(bms_client_FOUND TRUE)
endif()

foreach(component IN LISTS bms_FIND_COMPONENTS)
  if(bms_FIND_REQUIRED_${component} AND NOT bms_${component}_FOUND)
    set(bms_FOUND FALSE)
    set(bms_NOT_FOUND_MESSAGE "This installation has no component '${component}'.")
  endif()
endforeach()
