#include "server/engine/calls/analyses.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "bms/v1/calibration.pb.h"
#include "bms/v1/event.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/engine/options.h"

namespace bms::server {
namespace {

// An event is classified from this many readings on each side.
constexpr int64_t kClassifyReach = 128;
// A change this near is the event itself, as when a warning is confirmed.
constexpr int64_t kSameChangeReadings = 8;

// The kept readings around an event, up to the stream's changes before and
// after it. If those before it are gone, its own excerpt.
absl::StatusOr<Excerpt> ReadingsAround(const v1::Event& event, Events& events,
                                       Readings& readings, const Scope& scope) {
  const int64_t index = event.index();
  int64_t from = std::max<int64_t>(index - kClassifyReach, 0);
  int64_t to = index + kClassifyReach;
  for (const bool earlier : {true, false}) {
    v1::ListEventsRequest request;
    request.mutable_filter()->set_stream(event.stream());
    request.mutable_filter()->add_kinds(v1::EVENT_KIND_CHANGE);
    request.set_page_token(absl::StrCat(event.cursor()));
    request.set_newest_first(earlier);
    request.set_page_size(2);
    BMS_ASSIGN_OR_RETURN(const auto near, events.List(request, scope));
    for (const v1::Event& other : near.events()) {
      const int64_t apart = other.index() - index;
      if (apart < -kSameChangeReadings) from = std::max(from, other.index());
      if (apart > kSameChangeReadings) to = std::min(to, other.index());
    }
  }
  BMS_ASSIGN_OR_RETURN(const ReadingPage page,
                       readings.Page(event.stream(), {from, to}, 0, scope));
  if (page.kept_from_index >
          std::max<int64_t>(index - kSameChangeReadings, 0) ||
      page.values.empty()) {
    return common::FromMessage(event).excerpt;
  }
  Excerpt excerpt;
  for (size_t i = 0; i < page.values.size(); ++i) {
    if (!std::isfinite(page.values[i])) continue;
    excerpt.indices.push_back(page.first_index + static_cast<int64_t>(i));
    excerpt.values.push_back(page.values[i]);
  }
  return excerpt;
}

}  // namespace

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
    for (const int kind : request.kinds()) {
      BMS_RETURN_IF_ERROR(CheckEventKind(kind));
      kinds_.push_back(kind);
    }
  }
  BMS_RETURN_IF_ERROR(
      upload_.Append(request.values().data(), request.values_size()));
  coordinates_.insert(coordinates_.end(), request.coordinates().begin(),
                      request.coordinates().end());
  const size_t count = upload_.series().front().size();
  if (coordinates_.empty() || coordinates_.size() == count) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat(count, " readings came with ", coordinates_.size(),
                   " coordinates: give one for each, or none"));
}

absl::StatusOr<v1::DetectResponse> DetectJob::Run(Progress progress) {
  options_.progress = std::move(progress);
  BMS_ASSIGN_OR_RETURN(
      const Detection detection,
      Detect(upload_.series().front(), coordinates_, options_));
  v1::DetectResponse response = common::ToMessage(detection);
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

absl::StatusOr<v1::ClassifyResponse> ClassifyEvent(
    Events& events, Readings& readings, const v1::ClassifyEventRequest& request,
    const Scope& scope, Progress progress) {
  v1::GetEventRequest which;
  which.set_cursor(request.cursor());
  BMS_ASSIGN_OR_RETURN(const v1::Event event, events.Get(which, scope));
  BMS_ASSIGN_OR_RETURN(const Excerpt excerpt,
                       ReadingsAround(event, events, readings, scope));
  if (!excerpt.indices.empty() && event.index() <= excerpt.indices.front()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "event ", request.cursor(), " lies at index ", event.index(),
        ", but the readings that are kept of it start at ",
        excerpt.indices.front(), ": classify your own copy of the readings"));
  }
  ClassifyOptions options = common::FromMessage(request.options());
  options.progress = std::move(progress);
  BMS_ASSIGN_OR_RETURN(const Classification classification,
                       Classify(excerpt, options));
  return common::ToMessage(classification);
}

}  // namespace bms::server
