find_package(Boost REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)

add_library(bms_core STATIC
  src/prior.cc)
add_library(bms::core ALIAS bms_core)
target_compile_features(bms_core PUBLIC cxx_std_20)
target_include_directories(bms_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE src)
target_link_libraries(bms_core
  PUBLIC absl::status absl::statusor
  PRIVATE fmt::fmt hwy::hwy
    $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen>
    $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
# Fused multiply-adds round differently, and events must not depend on the processor.
target_compile_options(bms_core PRIVATE -ffp-contract=off)
