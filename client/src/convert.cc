#include "client/src/convert.h"

#include <memory>
#include <vector>

namespace bms::internal {
namespace {

// The API's enumerators are in the order of ours, after one for "unspecified".
template <typename Wire, typename Enum>
Wire ToWire(Enum value) {
  return static_cast<Wire>(static_cast<int>(value) + 1);
}

template <typename Enum>
Enum FromWire(int value) {
  const bool known = value > 0 && value <= std::ssize(kNames<Enum>);
  return static_cast<Enum>(known ? value - 1 : 0);
}

template <typename Repeated>
auto ToVector(const Repeated& field) {
  return std::vector(field.begin(), field.end());
}

v1::Prior ToMessage(const Prior& prior) {
  v1::Prior message;
  message.set_family(ToWire<v1::PriorFamily>(prior.family));
  message.set_omega(prior.omega);
  message.set_v(prior.v);
  message.set_q(prior.q);
  message.set_nu(prior.nu);
  message.set_s(prior.s);
  return message;
}

template <typename Message>
Message MethodMessage(const DetectOptions& options) {
  Message message;
  message.set_profile(ToWire<v1::Profile>(options.profile));
  message.set_window(options.window);
  *message.mutable_prior() = ToMessage(options.prior);
  if (options.change_count) message.set_change_count(*options.change_count);
  return message;
}

absl::Time FromMessage(const google::protobuf::Timestamp& message) {
  return absl::FromUnixSeconds(message.seconds()) +
         absl::Nanoseconds(message.nanos());
}

ModelPosterior FromMessage(const v1::ModelPosterior& message) {
  return {message.none(), message.mean(), message.covariance(), message.both()};
}

LocationPosterior FromMessage(const v1::LocationPosterior& message) {
  return {ToVector(message.indices()), ToVector(message.probabilities())};
}

Moments FromMessage(const v1::Moments& message) {
  return {message.row_count(), ToVector(message.mean()),
          ToVector(message.covariance())};
}

}  // namespace

v1::DetectOptions ToMessage(const DetectOptions& options) {
  return MethodMessage<v1::DetectOptions>(options);
}

v1::CalibrationOptions ToMessage(const CalibrationOptions& options) {
  auto message = MethodMessage<v1::CalibrationOptions>(options.detect);
  if (options.min_shift) message.set_min_shift(*options.min_shift);
  if (options.false_alarms_per_million) {
    message.set_false_alarms_per_million(*options.false_alarms_per_million);
  }
  return message;
}

v1::ClassifyOptions ToMessage(const ClassifyOptions& options) {
  v1::ClassifyOptions message;
  message.set_training_draws(options.training_draws);
  message.set_importance_draws(options.importance_draws);
  message.set_seed(options.seed);
  message.set_recursive(options.recursive);
  return message;
}

v1::EventFilter ToMessage(const EventFilter& filter) {
  v1::EventFilter message;
  if (!filter.stream.empty()) message.set_stream(filter.stream);
  if (!filter.prefix.empty()) message.set_prefix(filter.prefix);
  for (const EventKind kind : filter.kinds) {
    message.add_kinds(ToWire<v1::EventKind>(kind));
  }
  for (size_t i = 0; filter.kinds.empty() && i < kNames<EventKind>.size();
       ++i) {
    message.add_kinds(ToWire<v1::EventKind>(i));
  }
  return message;
}

Detection FromMessage(const v1::DetectResponse& message) {
  Detection detection;
  for (const v1::Change& change : message.changes()) {
    detection.changes.push_back({.index = change.index(),
                                 .index_low = change.index_low(),
                                 .index_high = change.index_high(),
                                 .level_before = change.level_before(),
                                 .level_after = change.level_after(),
                                 .shift = change.shift(),
                                 .log_bayes_factor = change.log_bayes_factor(),
                                 .posterior = change.posterior()});
  }
  detection.profile = FromWire<Profile>(message.profile());
  detection.window = message.window();
  detection.reading_count = message.reading_count();
  detection.missing_count = message.missing_count();
  detection.spike_indices = ToVector(message.spike_indices());
  detection.noise_sd = message.noise_sd();
  detection.cautions = ToVector(message.cautions());
  return detection;
}

Classification FromMessage(const v1::ClassifyResponse& message) {
  Classification result;
  result.verdict = message.verdict();
  result.model = FromWire<ChangeModel>(message.model());
  result.arithmetic = FromMessage(message.arithmetic());
  result.geometric = FromMessage(message.geometric());
  result.median = FromMessage(message.median());
  result.mean_location = FromMessage(message.mean_location());
  result.covariance_location = FromMessage(message.covariance_location());
  result.both_location = FromMessage(message.both_location());
  for (const v1::ClassifiedChange& change : message.changes()) {
    result.changes.push_back({.index = change.index(),
                              .model = FromWire<ChangeModel>(change.model()),
                              .probability = change.probability(),
                              .before = FromMessage(change.before()),
                              .after = FromMessage(change.after())});
  }
  result.row_count = message.row_count();
  result.missing_count = message.missing_count();
  return result;
}

StoredCalibration FromMessage(const v1::Calibration& message) {
  const v1::CalibrationSummary& summary = message.summary();
  return {
      .name = message.name(),
      .create_time = FromMessage(message.create_time()),
      .profile = FromWire<Profile>(message.profile()),
      .window = message.window(),
      .threshold = message.threshold(),
      .log_c = message.log_c(),
      .noise_sd = message.noise_sd(),
      .summary = {.text = summary.text(),
                  .cautions = ToVector(summary.cautions()),
                  .rule = FromWire<ThresholdRule>(summary.rule()),
                  .smallest_shift = summary.smallest_shift(),
                  .delay = summary.delay(),
                  .false_alarms_per_million =
                      summary.false_alarms_per_million(),
                  .training_reading_count = summary.training_reading_count(),
                  .training_change_count = summary.training_change_count()},
      .file = message.file()};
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
  stream.values_crc32 = message.values_crc32();
  stream.create_time = FromMessage(message.create_time());
  if (message.has_last_reading_time()) {
    stream.last_reading_time = FromMessage(message.last_reading_time());
  }
  return stream;
}

StoredEvent FromMessage(const v1::Event& message) {
  StoredEvent event;
  event.kind = FromWire<EventKind>(message.kind());
  event.index = message.index();
  event.index_low = message.index_low();
  event.index_high = message.index_high();
  event.detected_at_index = message.detected_at_index();
  if (message.has_time()) {
    event.axis = Axis::kTime;
    event.coordinate = message.time();
  } else if (message.has_position()) {
    event.axis = Axis::kPosition;
    event.coordinate = message.position();
  }
  event.level_before = message.level_before();
  event.level_after = message.level_after();
  event.shift = message.shift();
  event.log_r = message.log_r();
  event.log_c = message.log_c();
  if (message.has_warning_index()) {
    event.warning_index = message.warning_index();
  }
  event.excerpt = {ToVector(message.excerpt().indices()),
                   ToVector(message.excerpt().values()),
                   ToVector(message.excerpt().coordinates())};
  event.cursor = message.cursor();
  event.stream = message.stream();
  event.calibration = message.calibration();
  event.create_time = FromMessage(message.create_time());
  return event;
}

absl::Status CheckUtf8(const google::protobuf::MessageLite& request) {
  const google::protobuf::LogSilencer quiet;
  const std::unique_ptr<google::protobuf::MessageLite> copy(request.New());
  return copy->ParseFromString(request.SerializeAsString())
             ? absl::OkStatus()
             : absl::InvalidArgumentError("names must be UTF-8 text");
}

absl::Status CheckFilter(const EventFilter& filter) {
  if (!filter.stream.empty() && !filter.prefix.empty()) {
    return absl::InvalidArgumentError(
        "a filter takes a stream or a prefix, not both");
  }
  return CheckUtf8(ToMessage(filter));
}

}  // namespace bms::internal
