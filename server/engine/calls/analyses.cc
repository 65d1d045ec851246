#include "server/engine/calls/analyses.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "bms/v1/calibration.pb.h"
#include "bms/v1/event.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/engine/calls/events.h"
#include "server/engine/channels.h"
#include "server/engine/options.h"

namespace bms::server {
absl::Status Upload::Append(const double* values, int count, bool new_series) {
  started_ = true;
  count_ += count;
  if (count_ > max_readings_) {
    return absl::ResourceExhaustedError(
        absl::StrCat("an analysis takes at most ", max_readings_,
                     " readings (--max-analysis-readings)"));
  }
  if (new_series && !series_.back().empty()) series_.emplace_back();
  if (series_.size() > kMaxTrainingSeries) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "a calibration takes at most ", kMaxTrainingSeries, " series"));
  }
  series_.back().insert(series_.back().end(), values, values + count);
  return absl::OkStatus();
}

absl::Status DetectJob::Add(const Request& request) {
  if (!upload_.started()) {
    BMS_ASSIGN_OR_RETURN(options_, common::FromMessage(request.options()));
    BMS_RETURN_IF_ERROR(CheckChannels(options_.channels));
    for (const int kind : request.kinds()) {
      BMS_RETURN_IF_ERROR(CheckEventKind(kind));
      kinds_.push_back(kind);
    }
  }
  BMS_RETURN_IF_ERROR(
      upload_.Append(request.values().data(), request.values_size()));
  coordinates_.insert(coordinates_.end(), request.coordinates().begin(),
                      request.coordinates().end());
  const size_t count =
      upload_.series().front().size() / RowWidth(options_.channels);
  if (coordinates_.empty() || coordinates_.size() == count) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat(
      count, options_.channels.empty() ? " readings" : " rows", " came with ",
      coordinates_.size(), " coordinates: give one for each, or none"));
}

absl::StatusOr<v1::DetectResponse> DetectJob::Run(Progress progress) {
  options_.progress = std::move(progress);
  BMS_ASSIGN_OR_RETURN(
      const Detection detection,
      Detect(upload_.series().front(), coordinates_, options_));
  v1::DetectResponse response = common::ToMessage(detection);
  response.mutable_channels()->Add(options_.channels.begin(),
                                   options_.channels.end());
  auto& events = *response.mutable_events();
  events.erase(std::remove_if(events.begin(), events.end(),
                              [this](const v1::Event& event) {
                                return std::ranges::count(kinds_,
                                                          event.kind()) == 0;
                              }),
               events.end());
  return response;
}

absl::Status CalibrateJob::Add(const Request& request) {
  if (!upload_.started()) {
    name_ = request.name();
    BMS_RETURN_IF_ERROR(CheckCalibrationName(name_));
    BMS_ASSIGN_OR_RETURN(options_, common::FromMessage(request.options()));
    BMS_RETURN_IF_ERROR(CheckChannels(options_.detect.channels));
  }
  return upload_.Append(request.values().data(), request.values_size(),
                        request.new_series());
}

absl::StatusOr<v1::Calibration> CalibrateJob::Run(Progress progress) {
  options_.detect.progress = std::move(progress);
  return calibrations_.Create(name_, {upload_.series(), options_});
}

absl::Status ClassifyJob::Add(const Request& request) {
  if (!upload_.started()) {
    options_ = common::FromMessage(request.options());
    for (const std::string& channel : request.channels()) {
      BMS_RETURN_IF_ERROR(CheckText("channel name", channel));
      channels_.push_back(channel);
    }
  }
  return upload_.Append(request.values().data(), request.values_size());
}

absl::StatusOr<v1::ClassifyResponse> ClassifyJob::Run(Progress progress) {
  options_.progress = std::move(progress);
  if (channels_.empty()) channels_.emplace_back("reading");
  BMS_ASSIGN_OR_RETURN(const Classification classification,
                       Classify(upload_.series().front(), channels_, options_));
  return common::ToMessage(classification);
}

}  // namespace bms::server
