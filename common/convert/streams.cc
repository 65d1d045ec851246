#include "bms/v1/stream.pb.h"
#include "common/convert/fields.h"

namespace bms::common {

void CopyStatus(const DetectorStatus& status, v1::Stream& stream) {
  stream.set_next_index(status.next_index);
  stream.set_missing_count(status.missing_count);
  stream.set_spike_count(status.spike_count);
  stream.set_change_count(status.change_count);
  stream.set_score(status.score);
  stream.set_calibration_stale(status.calibration_stale);
  stream.set_learning(status.learning);
  stream.set_correlation(status.correlation);
  stream.set_repeats(status.repeats);
  WriteChannels(status.faults, stream.mutable_faults());
  stream.clear_level();
  stream.clear_noise_ratio();
  stream.clear_open_warning_index();
  stream.clear_noise_sd();
  stream.clear_slope();
  stream.clear_error_code();
  if (status.error_code) stream.set_error_code(*status.error_code);
  if (status.noise_sd) stream.set_noise_sd(*status.noise_sd);
  if (status.slope) stream.set_slope(*status.slope);
  if (status.level) stream.set_level(*status.level);
  if (status.noise_ratio) stream.set_noise_ratio(*status.noise_ratio);
  if (status.open_warning_index) {
    stream.set_open_warning_index(*status.open_warning_index);
  }
}

StoredStream FromMessage(const v1::Stream& message) {
  StoredStream stream;
  stream.name = message.name();
  stream.calibration = message.calibration();
  stream.calibration_index = message.calibration_index();
  stream.closed = message.closed();
  stream.epoch = message.epoch();
  if (message.axis() != v1::AXIS_UNSPECIFIED) {
    stream.axis = FromWire<Axis>(message.axis());
  }
  DetectorStatus& detector = stream.detector;
  detector.next_index = message.next_index();
  detector.missing_count = message.missing_count();
  detector.spike_count = message.spike_count();
  detector.change_count = message.change_count();
  if (message.has_level()) detector.level = message.level();
  detector.score = message.score();
  if (message.has_noise_ratio()) detector.noise_ratio = message.noise_ratio();
  detector.calibration_stale = message.calibration_stale();
  if (message.has_open_warning_index()) {
    detector.open_warning_index = message.open_warning_index();
  }
  detector.learning = message.learning();
  if (message.has_noise_sd()) detector.noise_sd = message.noise_sd();
  if (message.has_slope()) detector.slope = message.slope();
  detector.correlation = message.correlation();
  detector.repeats = std::max(message.repeats(), 1);
  detector.error_code = If(message.has_error_code(), message.error_code());
  detector.faults = ReadChannels(message.faults());
  stream.values_crc32 = message.values_crc32();
  stream.create_time = TimeOf(message.create_time());
  if (message.has_last_reading_time()) {
    stream.last_reading_time = TimeOf(message.last_reading_time());
  }
  stream.unit = message.unit();
  stream.sensor_state = FromWire<SensorState>(message.sensor_state());
  stream.last_value_time =
      If(message.has_last_value_time(), TimeOf(message.last_value_time()));
  stream.kept_from_index = message.kept_from_index();
  stream.kept_from_coordinate =
      If(message.has_kept_from_coordinate(), message.kept_from_coordinate());
  stream.last_coordinate =
      If(message.has_last_coordinate(), message.last_coordinate());
  stream.min_shift = If(message.has_min_shift(), message.min_shift());
  stream.min_shift_percent =
      If(message.has_min_shift_percent(), message.min_shift_percent());
  stream.channels = ToVector(message.channels());
  return stream;
}

}  // namespace bms::common
