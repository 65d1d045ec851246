find_package(Boost REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)

set(kernels src/kernels/cusum.cc src/kernels/filters.cc src/kernels/sums.cc)
add_library(bms_core STATIC
  ${kernels}
  src/batch/cautions.cc
  src/batch/detect.cc
  src/batch/edges.cc
  src/batch/fit.cc
  src/batch/ladder.cc
  src/batch/levels.cc
  src/batch/noise.cc
  src/batch/readout.cc
  src/batch/series.cc
  src/batch/steps.cc
  src/batch/wander.cc
  src/calibration/calibrate.cc
  src/calibration/file.cc
  src/calibration/ladder.cc
  src/calibration/settings.cc
  src/calibration/summary.cc
  src/calibration/validate.cc
  src/channels/bank.cc
  src/channels/consensus.cc
  src/channels/finished.cc
  src/channels/gains.cc
  src/channels/herald.cc
  src/channels/inquiry.cc
  src/channels/instrument.cc
  src/channels/joiner.cc
  src/channels/joiner_moves.cc
  src/channels/ledger.cc
  src/channels/pool.cc
  src/channels/splitter.cc
  src/channels/training.cc
  src/entry.cc
  src/events/describe.cc
  src/events/moves.cc
  src/events/noise_word.cc
  src/events/outline.cc
  src/events/strokes.cc
  src/live/belief.cc
  src/live/judge.cc
  src/live/lookout.cc
  src/live/repeats.cc
  src/live/reporter.cc
  src/live/scene.cc
  src/live/sighting.cc
  src/live/watcher.cc
  src/memory/archive.cc
  src/memory/history.cc
  src/noise/change.cc
  src/noise/curve.cc
  src/noise/follow.cc
  src/noise/gauge.cc
  src/noise/survey.cc
  src/paper/differences.cc
  src/paper/prior.cc
  src/paper/screening.cc
  src/paper/selection.cc
  src/paper/watcher.cc
  src/pieces/location.cc
  src/pieces/pieces.cc
  src/pieces/rivals.cc
  src/readings/guard.cc
  src/readings/guarded.cc
  src/readings/places.cc
  src/readings/scale.cc
  src/readings/sieve.cc
  src/readings/track.cc
  src/simulate.cc
  src/stream/format_one.cc
  src/stream/learner.cc
  src/stream/series_detector.cc
  src/stream/state.cc
  src/stream/trace.cc)
add_library(bms::core ALIAS bms_core)
target_compile_features(bms_core PUBLIC cxx_std_20)
target_include_directories(bms_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE src)
target_link_libraries(bms_core
  PUBLIC absl::status absl::statusor
  PRIVATE fmt::fmt hwy::hwy
    $<BUILD_INTERFACE:Boost::headers>
    $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
# Fused multiply-adds round differently, and events must not depend on the processor.
target_compile_options(bms_core PRIVATE -ffp-contract=off $<$<CONFIG:Release>:-O3>)
# These change no result, and let loops with a choice or a square root be vectorised.
target_compile_options(bms_core PRIVATE -fno-trapping-math -fno-math-errno)
# Highway includes these files again for each vector target.
set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Eigen is slow to compile, so the files that use it form a group of their own.
add_library(bms_classify OBJECT
  src/classify/classify.cc
  src/classify/dependence.cc
  src/classify/integral.cc
  src/classify/marginals.cc
  src/classify/movers.cc
  src/classify/posterior.cc
  src/classify/sampler.cc
  src/classify/scatter.cc
  src/classify/search.cc
  src/classify/spikes.cc
  src/classify/table.cc
  src/classify/verdict.cc)
target_include_directories(bms_classify PRIVATE include src)
target_link_libraries(bms_classify PRIVATE absl::statusor fmt::fmt Boost::headers Eigen3::Eigen)
target_compile_options(bms_classify PRIVATE -ffp-contract=off)
target_sources(bms_core PRIVATE $<TARGET_OBJECTS:bms_classify>)
