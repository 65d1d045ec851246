#include "server/http/metrics_text.h"

#include <prometheus/family.h>
#include <prometheus/text_serializer.h>

#include <vector>

#include "bms/v1/stream.pb.h"
#include "common/convert.h"

namespace bms::server {
namespace {

// They come from the store, so they outlast a writer and a restart, as an alert
// on a silent instrument needs.
std::vector<v1::Stream> UnclosedStreams(Engine& engine, const Scope& scope) {
  const int most = engine.options().max_metric_streams;
  std::vector<v1::Stream> streams;
  v1::ListStreamsRequest request;
  request.set_page_size(1000);
  while (std::ssize(streams) < most && engine.health().Ready().ok()) {
    const auto page = engine.streams().List(request, scope);
    if (!page.ok()) break;
    for (const v1::Stream& stream : page->streams()) {
      if (!stream.closed() && std::ssize(streams) < most) {
        streams.push_back(stream);
      }
    }
    if (page->next_page_token().empty()) break;
    request.set_page_token(page->next_page_token());
  }
  return streams;
}

void AddStreamGauges(const std::vector<v1::Stream>& streams,
                     prometheus::Registry& registry) {
  auto& level =
      Gauges(registry, "bms_stream_level", "The mean of the latest window.");
  auto& score = Gauges(registry, "bms_stream_score",
                       "The latest difference of means, where 1 is C.");
  auto& noise = Gauges(registry, "bms_stream_noise_ratio",
                       "Recent noise over the calibration's.");
  auto& stale = Gauges(registry, "bms_stream_calibration_stale",
                       "1 if the noise is far from the calibration's.");
  auto& slope =
      Gauges(registry, "bms_stream_slope",
             "The level's rise for each reading, or 0 without a drift.");
  auto& learning = Gauges(registry, "bms_stream_learning",
                          "1 while the stream still learns its noise.");
  for (const v1::Stream& stream : streams) {
    const prometheus::Labels labels = {{"stream", stream.name()}};
    score.Add(labels).Set(stream.score());
    stale.Add(labels).Set(stream.calibration_stale());
    slope.Add(labels).Set(stream.slope());
    learning.Add(labels).Set(stream.learning());
    if (stream.has_level()) level.Add(labels).Set(stream.level());
    if (stream.has_noise_ratio()) noise.Add(labels).Set(stream.noise_ratio());
  }
}

// Whether each stream's sensor lives, and how far back its readings reach.
void AddLifeGauges(const std::vector<v1::Stream>& streams,
                   prometheus::Registry& registry) {
  auto& created = Gauges(registry, "bms_stream_created_timestamp_seconds",
                         "When the stream was created.");
  auto& reading = Gauges(registry, "bms_stream_last_reading_timestamp_seconds",
                         "When the latest reading arrived.");
  auto& value = Gauges(registry, "bms_stream_last_value_timestamp_seconds",
                       "When the latest reading arrived that was not missing.");
  auto& sensor = Gauges(registry, "bms_stream_sensor_state",
                        "1, labelled with the state of the sensor.");
  auto& faults = Gauges(registry, "bms_stream_faulty_channels",
                        "How many of its channels are stuck or missing.");
  auto& kept = Gauges(registry, "bms_stream_kept_readings",
                      "How many indices back the kept readings reach.");
  auto& kept_from = Gauges(registry, "bms_stream_kept_from_timestamp_seconds",
                           "The time of the oldest reading that is kept.");
  for (const v1::Stream& message : streams) {
    const StoredStream stream = common::FromMessage(message);
    prometheus::Labels labels = {{"stream", stream.name}};
    const auto set_time = [&labels](auto& family,
                                    std::optional<absl::Time> time) {
      if (!time) return;
      family.Add(labels).Set(absl::ToDoubleSeconds(*time - absl::UnixEpoch()));
    };
    set_time(created, stream.create_time);
    set_time(reading, stream.last_reading_time);
    set_time(value, stream.last_value_time);
    kept.Add(labels).Set(stream.detector.next_index - stream.kept_from_index);
    if (stream.axis == Axis::kTime && stream.kept_from_coordinate) {
      kept_from.Add(labels).Set(*stream.kept_from_coordinate);
    }
    if (!stream.channels.empty()) {
      faults.Add(labels).Set(
          static_cast<double>(stream.detector.faults.size()));
    }
    labels["state"] = Name(stream.sensor_state);
    sensor.Add(labels).Set(1);
  }
}

}  // namespace

std::string MetricsText(Engine& engine, const Scope& scope) {
  prometheus::Registry now;
  const auto gauge = [&now](const char* name, const char* help, double value) {
    Gauges(now, name, help).Add({}).Set(value);
  };
  gauge("bms_open_streams", "Streams with a writer on this node.",
        engine.writer_quota().taken());
  gauge("bms_subscribers", "Subscribers on this node.",
        engine.feed().subscriber_count());
  gauge("bms_subscriber_lag_events",
        "How many cursors the slowest subscriber is behind.",
        engine.feed().worst_lag());
  gauge("bms_analyses", "Analyses being uploaded or run.",
        engine.analysis_quota().taken());
  const std::vector<v1::Stream> streams = UnclosedStreams(engine, scope);
  AddStreamGauges(streams, now);
  AddLifeGauges(streams, now);

  const prometheus::TextSerializer serializer;
  return serializer.Serialize(engine.metrics().registry.Collect()) +
         serializer.Serialize(now.Collect());
}

}  // namespace bms::server
