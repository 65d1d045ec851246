#include "server/http/api/readings.h"

#include <algorithm>
#include <climits>

#include "common/json.h"
#include "common/status_macros.h"
#include "server/http/api/query.h"

namespace bms::server {
namespace {

template <typename Answer>
absl::StatusOr<HttpResponse> AsJson(const absl::StatusOr<Answer>& answer) {
  BMS_RETURN_IF_ERROR(answer.status());
  return HttpResponse{"application/json",
                      common::Dump(common::ToJson(*answer)) + "\n"};
}

int AtMostInt(int64_t count) {
  return static_cast<int>(std::min<int64_t>(count, INT_MAX));
}

}  // namespace

absl::StatusOr<HttpResponse> GetReadings(Engine& engine,
                                         const HttpRequest& request) {
  BMS_ASSIGN_OR_RETURN(
      const Query query,
      Query::Of(request, {"stream", "from_index", "to_index", "since", "until",
                          "page_size", "points", "channel", "own_parts"}));
  const std::optional<std::string> stream = query.Text("stream");
  if (!stream) {
    return absl::InvalidArgumentError(
        "name a stream: /v1/readings?stream=NAME");
  }
  BMS_RETURN_IF_ERROR(query.NotBoth("page_size", "points"));
  BMS_ASSIGN_OR_RETURN(const ReadingRange range, query.Range());
  BMS_ASSIGN_OR_RETURN(const auto points, query.Count("points"));
  BMS_ASSIGN_OR_RETURN(const auto size, query.Count("page_size"));
  BMS_ASSIGN_OR_RETURN(const bool own_parts, query.Flag("own_parts"));
  if (own_parts && !points) {
    return absl::InvalidArgumentError("own parts come in buckets: add points");
  }
  const std::string channel = query.Text("channel").value_or("");
  Readings& readings = engine.readings();
  return points
             ? AsJson(readings.SumUp(*stream, range, AtMostInt(*points),
                                     request.scope, {channel, own_parts}))
             : AsJson(readings.Page(*stream, range, AtMostInt(size.value_or(0)),
                                    request.scope, channel));
}

}  // namespace bms::server
