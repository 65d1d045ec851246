#include "client/python/binding/results.h"

#include <pybind11/stl.h>

#include <type_traits>

#include "bms/channels.h"
#include "bms/names.h"

#define BMS_PUT(record, field) out[#field] = ToObject((record).field)
#define BMS_PUT_EACH(records, field) \
  out[#field] =                      \
      Column(records, [](const auto& each) { return ToObject(each.field); })

namespace bms::python {
namespace {

template <typename T>
pybind11::object ToObject(const T& value) {
  if constexpr (std::is_enum_v<T>) {
    return pybind11::cast(Name(value));
  } else {
    return pybind11::cast(value);
  }
}

pybind11::object ToObject(const ModelPosterior& posterior) {
  pybind11::dict out;
  BMS_PUT(posterior, none);
  BMS_PUT(posterior, mean);
  BMS_PUT(posterior, covariance);
  BMS_PUT(posterior, both);
  return out;
}

pybind11::object ToObject(const LocationPosterior& location) {
  pybind11::dict out;
  BMS_PUT(location, indices);
  BMS_PUT(location, probabilities);
  return out;
}

pybind11::object ToObject(const Moments& moments) {
  pybind11::dict out;
  BMS_PUT(moments, row_count);
  BMS_PUT(moments, mean);
  BMS_PUT(moments, covariance);
  return out;
}

pybind11::object ToObject(const std::vector<NamedChannel>& channels) {
  pybind11::list all;
  for (const NamedChannel& channel : channels) {
    pybind11::dict out;
    BMS_PUT(channel, name);
    BMS_PUT(channel, shift);
    BMS_PUT(channel, fault);
    all.append(out);
  }
  return all;
}

template <typename Records, typename Field>
pybind11::list Column(const Records& records, Field field) {
  pybind11::list column;
  for (const auto& record : records) column.append(field(record));
  return column;
}

// What a Change and an Event have in common.
template <typename Records>
pybind11::dict PlacesAndLevels(const Records& records) {
  pybind11::dict out;
  BMS_PUT_EACH(records, index);
  BMS_PUT_EACH(records, index_low);
  BMS_PUT_EACH(records, index_high);
  BMS_PUT_EACH(records, level_before);
  BMS_PUT_EACH(records, level_after);
  BMS_PUT_EACH(records, shift);
  BMS_PUT_EACH(records, boundary);
  BMS_PUT_EACH(records, boundary_low);
  BMS_PUT_EACH(records, boundary_high);
  BMS_PUT_EACH(records, common);
  BMS_PUT_EACH(records, channels);
  return out;
}

pybind11::object ToObject(const std::vector<Change>& changes) {
  pybind11::dict out = PlacesAndLevels(changes);
  BMS_PUT_EACH(changes, log_bayes_factor);
  BMS_PUT_EACH(changes, posterior);
  return out;
}

pybind11::object ToObject(const std::vector<Rung>& ladder) {
  pybind11::dict out;
  BMS_PUT_EACH(ladder, window);
  BMS_PUT_EACH(ladder, spread);
  BMS_PUT_EACH(ladder, threshold);
  return out;
}

pybind11::object ToObject(const std::vector<Delay>& delays) {
  pybind11::dict out;
  BMS_PUT_EACH(delays, shift);
  BMS_PUT_EACH(delays, warning);
  BMS_PUT_EACH(delays, change);
  return out;
}

pybind11::object ToObject(const std::vector<ClassifiedChange>& changes) {
  pybind11::dict out;
  BMS_PUT_EACH(changes, index);
  BMS_PUT_EACH(changes, model);
  BMS_PUT_EACH(changes, probability);
  BMS_PUT_EACH(changes, before);
  BMS_PUT_EACH(changes, after);
  BMS_PUT_EACH(changes, channels);
  return out;
}

pybind11::object ToObject(const CalibrationSummary& summary) {
  pybind11::dict out;
  BMS_PUT(summary, text);
  BMS_PUT(summary, cautions);
  BMS_PUT(summary, rule);
  BMS_PUT(summary, smallest_shift);
  BMS_PUT(summary, delay);
  BMS_PUT(summary, false_alarms_per_million);
  BMS_PUT(summary, training_reading_count);
  BMS_PUT(summary, training_change_count);
  BMS_PUT(summary, delays);
  return out;
}

}  // namespace

pybind11::dict ToDict(const std::vector<Event>& events) {
  pybind11::dict out = PlacesAndLevels(events);
  BMS_PUT_EACH(events, kind);
  BMS_PUT_EACH(events, detected_at_index);
  BMS_PUT_EACH(events, coordinate);
  BMS_PUT_EACH(events, log_r);
  BMS_PUT_EACH(events, log_c);
  BMS_PUT_EACH(events, warning_index);
  BMS_PUT_EACH(events, slope);
  BMS_PUT_EACH(events, coordinate_slope);
  BMS_PUT_EACH(events, noise_before);
  BMS_PUT_EACH(events, noise_after);
  BMS_PUT_EACH(events, correlation_before);
  BMS_PUT_EACH(events, correlation_after);
  return out;
}

pybind11::dict ToDict(const Detection& detection) {
  pybind11::dict out;
  BMS_PUT(detection, changes);
  BMS_PUT(detection, profile);
  BMS_PUT(detection, window);
  BMS_PUT(detection, reading_count);
  BMS_PUT(detection, missing_count);
  BMS_PUT(detection, spike_indices);
  BMS_PUT(detection, noise_sd);
  BMS_PUT(detection, cautions);
  out["events"] = ToDict(detection.events);
  return out;
}

pybind11::dict ToDict(const Calibration& calibration) {
  pybind11::dict out;
  BMS_PUT(calibration, profile);
  BMS_PUT(calibration, window);
  BMS_PUT(calibration, threshold);
  BMS_PUT(calibration, log_c);
  BMS_PUT(calibration, noise_sd);
  BMS_PUT(calibration, learns);
  BMS_PUT(calibration, least_shift);
  BMS_PUT(calibration, least_shift_percent);
  BMS_PUT(calibration, error_code);
  BMS_PUT(calibration, summary);
  BMS_PUT(calibration, ladder);
  out["channels"] = ChannelNames(calibration);
  return out;
}

pybind11::dict ToDict(const DetectorStatus& status) {
  pybind11::dict out;
  BMS_PUT(status, next_index);
  BMS_PUT(status, missing_count);
  BMS_PUT(status, spike_count);
  BMS_PUT(status, change_count);
  BMS_PUT(status, level);
  BMS_PUT(status, score);
  BMS_PUT(status, noise_ratio);
  BMS_PUT(status, calibration_stale);
  BMS_PUT(status, open_warning_index);
  BMS_PUT(status, learning);
  BMS_PUT(status, noise_sd);
  BMS_PUT(status, slope);
  BMS_PUT(status, correlation);
  BMS_PUT(status, repeats);
  BMS_PUT(status, error_code);
  BMS_PUT(status, faults);
  return out;
}

pybind11::dict ToDict(const Classification& classification) {
  pybind11::dict out;
  BMS_PUT(classification, verdict);
  BMS_PUT(classification, model);
  BMS_PUT(classification, arithmetic);
  BMS_PUT(classification, geometric);
  BMS_PUT(classification, median);
  BMS_PUT(classification, mean_location);
  BMS_PUT(classification, covariance_location);
  BMS_PUT(classification, both_location);
  BMS_PUT(classification, changes);
  BMS_PUT(classification, row_count);
  BMS_PUT(classification, missing_count);
  BMS_PUT(classification, spike_indices);
  BMS_PUT(classification, cautions);
  BMS_PUT(classification, constant_channels);
  return out;
}

}  // namespace bms::python

#undef BMS_PUT
#undef BMS_PUT_EACH
