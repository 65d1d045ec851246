#include "bms/v1/calibration.pb.h"
#include "common/convert/fields.h"

namespace bms::common {
namespace {

void Copy(const CalibrationSummary& summary, v1::CalibrationSummary* message) {
  message->set_text(summary.text);
  Fill(message->mutable_cautions(), summary.cautions);
  message->set_rule(ToWire<v1::ThresholdRule>(summary.rule));
  message->set_smallest_shift(summary.smallest_shift);
  message->set_delay(summary.delay);
  message->set_false_alarms_per_million(summary.false_alarms_per_million);
  message->set_training_reading_count(summary.training_reading_count);
  message->set_training_change_count(summary.training_change_count);
  for (const Delay& delay : summary.delays) {
    v1::Delay& added = *message->add_delays();
    added.set_shift(delay.shift);
    added.set_warning(delay.warning);
    added.set_change(delay.change);
  }
}

CalibrationSummary PartOf(const v1::CalibrationSummary& message) {
  CalibrationSummary summary;
  summary.text = message.text();
  summary.cautions = ToVector(message.cautions());
  summary.rule = FromWire<ThresholdRule>(message.rule());
  summary.smallest_shift = message.smallest_shift();
  summary.delay = message.delay();
  summary.false_alarms_per_million = message.false_alarms_per_million();
  summary.training_reading_count = message.training_reading_count();
  summary.training_change_count = message.training_change_count();
  for (const v1::Delay& delay : message.delays()) {
    summary.delays.push_back({delay.shift(), delay.warning(), delay.change()});
  }
  return summary;
}

}  // namespace

v1::CalibrationOptions ToMessage(const CalibrationOptions& options) {
  auto message = MethodMessage<v1::CalibrationOptions>(options.detect);
  if (options.min_shift) message.set_min_shift(*options.min_shift);
  if (options.min_shift_percent) {
    message.set_min_shift_percent(*options.min_shift_percent);
  }
  if (options.false_alarms_per_million) {
    message.set_false_alarms_per_million(*options.false_alarms_per_million);
  }
  return message;
}

absl::StatusOr<CalibrationOptions> FromMessage(
    const v1::CalibrationOptions& message) {
  CalibrationOptions options;
  BMS_ASSIGN_OR_RETURN(options.detect, MethodOf(message));
  if (message.has_min_shift()) options.min_shift = message.min_shift();
  options.min_shift_percent =
      If(message.has_min_shift_percent(), message.min_shift_percent());
  if (message.has_false_alarms_per_million()) {
    options.false_alarms_per_million = message.false_alarms_per_million();
  }
  return options;
}

v1::Calibration ToMessage(const Calibration& calibration) {
  v1::Calibration message;
  message.set_profile(ToWire<v1::Profile>(calibration.profile));
  message.set_window(calibration.window);
  message.set_log_c(calibration.log_c);
  message.set_threshold(calibration.threshold);
  message.set_noise_sd(calibration.noise_sd);
  Copy(calibration.summary, message.mutable_summary());
  for (const Rung& rung : calibration.ladder) {
    v1::Rung& added = *message.add_ladder();
    added.set_window(rung.window);
    added.set_spread(rung.spread);
    added.set_threshold(rung.threshold);
  }
  message.set_learns(calibration.learns);
  message.set_least_shift(calibration.least_shift);
  message.set_least_shift_percent(calibration.least_shift_percent);
  if (calibration.error_code) message.set_error_code(*calibration.error_code);
  for (const Channel& channel : calibration.channels) {
    message.add_channels(channel.name);
  }
  return message;
}

StoredCalibration FromMessage(const v1::Calibration& message) {
  StoredCalibration calibration;
  calibration.name = message.name();
  calibration.create_time = TimeOf(message.create_time());
  calibration.profile = FromWire<Profile>(message.profile());
  calibration.window = message.window();
  calibration.threshold = message.threshold();
  calibration.log_c = message.log_c();
  calibration.noise_sd = message.noise_sd();
  calibration.summary = PartOf(message.summary());
  calibration.file = message.file();
  for (const v1::Rung& rung : message.ladder()) {
    calibration.ladder.push_back(
        {rung.window(), rung.spread(), rung.threshold()});
  }
  calibration.learns = message.learns();
  calibration.least_shift = message.least_shift();
  calibration.least_shift_percent = message.least_shift_percent();
  calibration.error_code = If(message.has_error_code(), message.error_code());
  calibration.channels = ToVector(message.channels());
  return calibration;
}

}  // namespace bms::common
