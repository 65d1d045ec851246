#include "server/page/overview.h"

#include <algorithm>
#include <map>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/time/clock.h"
#include "bms/v1/stream.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/page/event_walk.h"
#include "server/page/plot.h"
#include "server/page/request.h"

namespace bms::server {
namespace {

using common::Json;

constexpr int kOverviewRows = 20;
constexpr int kSmallPlotPoints = 60;
constexpr int64_t kSmallPlotReadings = 500;

// The latest readings. If the stream changed lately, they reach back so far
// that the change lies a third of the way in.
ReadingRange SmallPlotRange(const StoredStream& stream,
                            const std::optional<StoredEvent>& latest) {
  const int64_t end = stream.detector.next_index;
  if (stream.closed) return {};
  int64_t length = kSmallPlotReadings;
  if (latest &&
      (absl::Now() - WhenItHappened(*latest) < kLately ||
       stream.sensor_state == SensorState::kStuck || stream.detector.slope)) {
    length = std::max(length, (end - latest->index) * 3 / 2);
  }
  return {.from_index = std::max<int64_t>(end - length, 0)};
}

absl::StatusOr<Json> OverviewRow(Engine& engine, const std::string& name,
                                 const Scope& scope) {
  v1::GetStreamRequest get;
  get.set_name(name);
  BMS_ASSIGN_OR_RETURN(const auto message, engine.streams().Get(get, scope));
  const StoredStream stream = common::FromMessage(message);
  BMS_ASSIGN_OR_RETURN(const auto latest,
                       LatestFinalEvent(engine, name, scope));
  Json row = WithStates(stream, latest);
  // One stream's damaged readings must not hide the others.
  const absl::StatusOr<BucketList> plot = BucketsToDraw(
      engine, stream, SmallPlotRange(stream, latest), kSmallPlotPoints, scope);
  row["buckets"] = plot.ok() ? BucketsJson(plot->buckets) : Json::array();
  return row;
}

}  // namespace

absl::StatusOr<std::string> OverviewJson(Engine& engine, Census& census,
                                         const HttpRequest& request) {
  const std::string find = absl::AsciiStrToLower(Param(request, "find"));
  const std::string state = Param(request, "state");
  BMS_ASSIGN_OR_RETURN(const auto asked, OptionalCountParam(request, "skip"));
  BMS_ASSIGN_OR_RETURN(const Census::Entries entries, census.Get());

  int64_t total = 0;
  int64_t found = 0;
  int64_t troubled = 0;
  std::map<std::string_view, int64_t> counts;
  std::vector<const std::string*> chosen;
  for (const Census::Entry& entry : *entries) {
    if (!request.scope.Contains(entry.name)) continue;
    ++total;
    if (!absl::StrContains(absl::AsciiStrToLower(entry.name), find)) continue;
    ++found;
    troubled += entry.states.front() < PageState::kLearning ? 1 : 0;
    bool wanted = state.empty();
    for (const PageState each : entry.states) {
      ++counts[Name(each)];
      wanted = wanted || Name(each) == state;
    }
    if (wanted) chosen.push_back(&entry.name);
  }

  // The last page stands in for any beyond it.
  const int64_t count = std::ssize(chosen);
  const int64_t skip =
      std::min(asked.value_or(0), (count - 1) / kOverviewRows * kOverviewRows);
  Json rows = Json::array();
  for (int64_t i = skip; i < std::min(count, skip + kOverviewRows); ++i) {
    absl::StatusOr<Json> row = OverviewRow(engine, *chosen[i], request.scope);
    if (absl::IsNotFound(row.status())) continue;  // Deleted since the census.
    BMS_RETURN_IF_ERROR(row.status());
    rows.push_back(*std::move(row));
  }
  Json by_state = Json::object();
  for (const auto& [name, number] : counts)
    by_state[std::string(name)] = number;
  return common::Dump({{"total", total},
                       {"found", found},
                       {"need_attention", troubled},
                       {"counts", by_state},
                       {"chosen", count},
                       {"skip", skip},
                       {"page_size", kOverviewRows},
                       {"streams", rows},
                       {"ready", engine.health().Ready().ok()}});
}

}  // namespace bms::server
