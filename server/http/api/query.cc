#include "server/http/api/query.h"

#include <algorithm>
#include <climits>
#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "common/status_macros.h"
#include "server/engine/calls/paging.h"

namespace bms::server {

absl::StatusOr<Query> Query::Of(const HttpRequest& request,
                                const std::vector<std::string>& known) {
  Query query;
  for (const auto& [name, value] : request.params) {
    if (std::find(known.begin(), known.end(), name) == known.end()) {
      return absl::InvalidArgumentError(absl::StrCat(
          request.path, " has no parameter '", name, "': it takes ",
          known.empty() ? "none" : absl::StrJoin(known, ", ")));
    }
    const auto [kept, first] = query.params_.emplace(name, value);
    if (first) continue;
    if (name != "kind") {
      return absl::InvalidArgumentError(name + " is given twice");
    }
    kept->second += "," + value;
  }
  return query;
}

std::optional<std::string> Query::Text(const std::string& name) const {
  const auto found = params_.find(name);
  if (found == params_.end()) return std::nullopt;
  return found->second;
}

absl::StatusOr<std::optional<int64_t>> Query::Count(
    const std::string& name) const {
  const std::optional<std::string> text = Text(name);
  if (!text) return std::nullopt;
  BMS_ASSIGN_OR_RETURN(const int64_t count, ParseCount(name, *text));
  return count;
}

absl::StatusOr<bool> Query::Flag(const std::string& name) const {
  const std::string text = Text(name).value_or("false");
  bool value = true;  // The bare name says yes.
  if (text.empty() || absl::SimpleAtob(text, &value)) return value;
  return absl::InvalidArgumentError(name + " must be true or false");
}

absl::StatusOr<int> Query::PageSize() const {
  BMS_ASSIGN_OR_RETURN(const std::optional<int64_t> size, Count("page_size"));
  return server::PageSize(std::min<int64_t>(size.value_or(0), INT_MAX));
}

absl::StatusOr<std::optional<double>> Query::Seconds(
    const std::string& name) const {
  std::optional<std::string> text = Text(name);
  if (!text) return std::nullopt;
  double seconds = 0;
  if (absl::SimpleAtod(*text, &seconds) && std::isfinite(seconds))
    return seconds;
  // The plus of an offset arrives as a space, unless it was escaped.
  std::replace(text->begin(), text->end(), ' ', '+');
  absl::Time time;
  if (absl::ParseTime(absl::RFC3339_full, *text, &time, nullptr)) {
    return absl::ToDoubleSeconds(time - absl::UnixEpoch());
  }
  return absl::InvalidArgumentError(
      name +
      " must be seconds since 1970, or a date like 2026-03-01T08:00:00Z");
}

absl::StatusOr<ReadingRange> Query::Range() const {
  ReadingRange range;
  BMS_ASSIGN_OR_RETURN(range.from_index, Count("from_index"));
  BMS_ASSIGN_OR_RETURN(range.to_index, Count("to_index"));
  BMS_ASSIGN_OR_RETURN(range.since, Seconds("since"));
  BMS_ASSIGN_OR_RETURN(range.until, Seconds("until"));
  return range;
}

absl::Status Query::NotBoth(const std::string& one,
                            const std::string& other) const {
  if (!Text(one) || !Text(other)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("give ", one, " or ", other, ", not both"));
}

absl::StatusOr<int64_t> ParseCount(const std::string& name,
                                   const std::string& text) {
  int64_t count = 0;
  if (absl::SimpleAtoi(text, &count) && count >= 0) return count;
  return absl::InvalidArgumentError(name + " must be a whole number from 0 up");
}

}  // namespace bms::server
