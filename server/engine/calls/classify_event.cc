#include "server/engine/calls/classify_event.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "bms/classify.h"
#include "bms/v1/analysis.pb.h"
#include "bms/v1/event.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/engine/encoding/stretch.h"

namespace bms::server {
namespace {

// An event is classified from this many readings on each side.
constexpr int64_t kClassifyReach = 128;
// A change this near is the event itself, as when a warning is confirmed.
constexpr int64_t kSameChangeReadings = 8;
// An empty cell costs its whole row, so a channel with more is left out.
constexpr double kMostEmptyShare = 0.25;

// What is classified: rows that have a value, with their indices.
struct Sample {
  std::vector<std::string> channels;  // None for one series.
  std::vector<int64_t> indices;
  std::vector<double> cells;
  std::vector<std::string> cautions;
};

// Up to the stream's changes before and after the event.
absl::StatusOr<ReadingRange> RangeAround(const StoredEvent& event,
                                         Events& events, const Scope& scope) {
  int64_t from = std::max<int64_t>(event.index - kClassifyReach, 0);
  int64_t to = event.index + kClassifyReach;
  for (const bool earlier : {true, false}) {
    v1::ListEventsRequest request;
    request.mutable_filter()->set_stream(event.stream);
    request.mutable_filter()->add_kinds(v1::EVENT_KIND_CHANGE);
    request.set_page_token(absl::StrCat(event.cursor));
    request.set_newest_first(earlier);
    request.set_page_size(2);
    BMS_ASSIGN_OR_RETURN(const auto near, events.List(request, scope));
    for (const v1::Event& other : near.events()) {
      const int64_t apart = other.index() - event.index;
      if (apart < -kSameChangeReadings) from = std::max(from, other.index());
      if (apart > kSameChangeReadings) to = std::min(to, other.index());
    }
  }
  return ReadingRange{from, to};
}

Sample SampleOfPage(const ReadingPage& page) {
  Sample sample{page.channels};
  const Stretch rows{
      page.first_index, page.values, {}, RowWidth(page.channels)};
  for (int64_t i = 0; i < rows.size(); ++i) {
    const std::span<const double> cells = rows.Part(i, 1).values;
    if (!HasValue(cells)) continue;
    sample.indices.push_back(rows.first_index + i);
    sample.cells.insert(sample.cells.end(), cells.begin(), cells.end());
  }
  return sample;
}

Sample SampleOfExcerpt(const StoredEvent& event) {
  Sample sample{{}, event.excerpt.indices, event.excerpt.values};
  if (event.common) {
    sample.cautions.push_back(absl::StrCat(
        "The rows around the event are no longer kept, so this is of ",
        *event.common || event.channels.empty()
            ? "the common part"
            : absl::StrCat("channel ", event.channels.front().name),
        " alone."));
  }
  return sample;
}

// Keeps as many channels as can be classified, those that the event names
// before the others, and leaves them in their order.
Sample WithChosenChannels(const Sample& all, const StoredEvent& event) {
  const Stretch rows{0, all.cells, {}, RowWidth(all.channels)};
  std::vector<int> columns;
  std::vector<std::string> empty;
  std::vector<double> cells;
  for (int c = 0; c < rows.width; ++c) {
    const auto empty_count =
        std::ranges::count_if(rows.Column(c, cells).values,
                              [](double cell) { return !std::isfinite(cell); });
    if (empty_count > kMostEmptyShare * rows.size()) {
      empty.push_back(all.channels[c]);
    } else {
      columns.push_back(c);
    }
  }
  Sample sample{.indices = all.indices};
  if (!empty.empty()) {
    sample.cautions.push_back(absl::StrCat(
        "Left out for their empty cells: ", absl::StrJoin(empty, ", "), "."));
  }
  if (columns.size() > kMaxChannels) {
    std::ranges::stable_sort(columns, {}, [&](int c) {
      return std::ranges::find(event.channels, all.channels[c],
                               &NamedChannel::name);
    });
    columns.resize(kMaxChannels);
    std::ranges::sort(columns);
    sample.cautions.push_back(
        absl::StrCat("Only ", kMaxChannels, " of the ", rows.width,
                     " channels were classified: those that the event names, "
                     "and then the first."));
  }
  for (const int c : columns) sample.channels.push_back(all.channels[c]);
  for (int64_t i = 0; i < rows.size(); ++i) {
    for (const int c : columns)
      sample.cells.push_back(all.cells[i * rows.width + c]);
  }
  return sample;
}

// From the kept readings. If those before the event are gone, its own excerpt.
absl::StatusOr<Sample> SampleAround(const StoredEvent& event, Events& events,
                                    Readings& readings, const Scope& scope) {
  BMS_ASSIGN_OR_RETURN(const ReadingRange range,
                       RangeAround(event, events, scope));
  BMS_ASSIGN_OR_RETURN(const ReadingPage page,
                       readings.Page(event.stream, range, 0, scope));
  if (page.kept_from_index >
          std::max<int64_t>(event.index - kSameChangeReadings, 0) ||
      page.values.empty()) {
    return SampleOfExcerpt(event);
  }
  if (page.channels.empty()) return SampleOfPage(page);
  Sample sample = WithChosenChannels(SampleOfPage(page), event);
  if (!sample.channels.empty()) return sample;
  return absl::FailedPreconditionError(
      absl::StrCat("every channel has too many empty cells around event ",
                   event.cursor, ": classify one channel's readings"));
}

}  // namespace

absl::StatusOr<v1::ClassifyResponse> ClassifyEvent(
    Events& events, Readings& readings, const v1::ClassifyEventRequest& request,
    const Scope& scope, Progress progress) {
  v1::GetEventRequest which;
  which.set_cursor(request.cursor());
  BMS_ASSIGN_OR_RETURN(const v1::Event message, events.Get(which, scope));
  const StoredEvent event = common::FromMessage(message);
  BMS_ASSIGN_OR_RETURN(const Sample sample,
                       SampleAround(event, events, readings, scope));
  if (!sample.indices.empty() && event.index <= sample.indices.front()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "event ", event.cursor, " lies at index ", event.index,
        ", but the readings that are kept of it start at ",
        sample.indices.front(), ": classify your own copy of the readings"));
  }
  ClassifyOptions options = common::FromMessage(request.options());
  options.progress = std::move(progress);
  BMS_ASSIGN_OR_RETURN(
      Classification result,
      sample.channels.empty()
          ? Classify(Excerpt{sample.indices, sample.cells}, options)
          : Classify(sample.cells, sample.channels, sample.indices, options));
  result.channels = sample.channels;
  result.cautions.insert(result.cautions.end(), sample.cautions.begin(),
                         sample.cautions.end());
  return common::ToMessage(result);
}

}  // namespace bms::server
