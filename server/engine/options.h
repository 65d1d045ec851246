// The engine's settings, and its fixed limits.

#ifndef BMS_SERVER_ENGINE_OPTIONS_H_
#define BMS_SERVER_ENGINE_OPTIONS_H_

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace bms::server {

inline constexpr int kMaxMessageBytes = 4 << 20;
inline constexpr int kMaxBatchReadings = 65'536;
inline constexpr size_t kMaxNameBytes = 200;
inline constexpr size_t kMaxCalibrationFileBytes = 64 << 10;
inline constexpr size_t kMaxChannelsFileBytes = 2 << 20;  // One with channels.
inline constexpr size_t kMaxTrainingSeries = 10'000;
// A detector is saved after this many readings, and those before it are packed.
inline constexpr int64_t kReplayReadings = 1024;

struct EngineOptions {
  int64_t max_calibrations = 10'000;
  int64_t max_streams = 100'000;
  int64_t max_writers = 20'000;
  int64_t max_subscribers = 1'000;
  int64_t max_waiting_calls = 4096;
  int max_analyses = 8;
  int64_t max_analysis_readings = 20'000'000;
  int max_metric_streams = 1'000;

  // The room for kept readings. Zero keeps none.
  int64_t keep_readings_bytes = int64_t{1} << 30;

  // Zero turns either off.
  std::chrono::milliseconds retention_age{0};
  int64_t retention_count = 10'000'000;

  // Between the progress marks of an idle subscriber.
  std::chrono::milliseconds progress_interval{5'000};
  // Between looks at the store, for events whose notice was lost and for
  // retention. A store that has failed is tried four times as often.
  std::chrono::milliseconds poll_interval{1'000};

  // Writers wait while this many bytes of readings and events await their
  // commit.
  size_t max_uncommitted_bytes = 8 << 20;
  // The newest events stay in memory for subscribers, up to this many bytes.
  size_t tail_bytes = 8 << 20;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_OPTIONS_H_
