#include "client/cli/range_flags.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "client/cli/output/text.h"
#include "client/cli/parsers.h"

namespace bms::cli {
namespace {

std::optional<absl::Duration> LengthWithUnit(const std::string& text) {
  constexpr std::pair<char, int> kSecondsIn[] = {
      {'s', 1}, {'m', 60}, {'h', 3600}, {'d', 86'400}, {'w', 604'800}};
  for (const auto& [unit, seconds] : kSecondsIn) {
    if (!text.ends_with(unit)) continue;
    const auto count =
        ParseNumber(text.substr(0, text.size() - 1), /*positive=*/true);
    if (count.ok()) return absl::Seconds(*count * seconds);
  }
  return std::nullopt;
}

std::optional<absl::Time> WrittenTime(std::string text) {
  // Abseil would read "infinite-future", and a year of any length.
  if (text.find('-') != 4) return std::nullopt;
  std::ranges::replace(text, ' ', 'T');
  for (const char* format : {"%Y-%m-%d", "%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M%Ez",
                             "%Y-%m-%dT%H:%M:%E*S", "%Y-%m-%dT%H:%M:%E*S%Ez"}) {
    absl::Time time;
    if (absl::ParseTime(format, text, DisplayZone(), &time, nullptr))
      return time;
  }
  return std::nullopt;
}

// Nothing, if `text` is empty or no bound.
std::optional<double> BoundOf(const std::string& text) {
  if (const auto number = ParseNumber(text, /*positive=*/false); number.ok())
    return *number;
  std::optional<absl::Time> time = WrittenTime(text);
  if (text == "now") time = absl::Now();
  if (const auto ago = LengthWithUnit(text)) time = absl::Now() - *ago;
  if (!time) return std::nullopt;
  return absl::ToDoubleSeconds(*time - absl::UnixEpoch());
}

Parser Bound(std::string& target) {
  return [&target](const std::string& text) {
    target = text;
    return BoundOf(text)
               ? absl::OkStatus()
               : absl::InvalidArgumentError(
                     "a time such as 2025-03-14 or '2025-03-14 09:30', "
                     "an age such as 90m, 12h or 7d, or a number");
  };
}

}  // namespace

Parser Length(std::optional<absl::Duration>& target) {
  return [&target](const std::string& text) {
    target = LengthWithUnit(text);
    if (!target) target = LengthWithUnit(text + "s");
    return target
               ? absl::OkStatus()
               : absl::InvalidArgumentError(
                     "a number of seconds above 0, or such as 10m, 2h or 1d");
  };
}

absl::Status UseTimeZone(const std::string& name) {
  if (name == "local") {
    DisplayZone() = absl::LocalTimeZone();
  } else if (!absl::LoadTimeZone(name, &DisplayZone())) {
    return absl::InvalidArgumentError(
        "UTC, local or a name such as Europe/Berlin");
  }
  return absl::OkStatus();
}

void AddTimeZoneFlag(Command& command) {
  command.Add("--time-zone NAME", UseTimeZone,
              "Of the times that are shown and typed, such as Europe/Berlin or "
              "local (default UTC)");
}

void RangeFlags::AddTimesTo(Command& command) {
  command.Add(
      "--since TIME", Bound(since_),
      "From this time on: 2025-03-14, '2025-03-14 09:30', an age such as "
      "90m, 12h or 7d, or Unix seconds");
  command.Add("--until TIME", Bound(until_), "Before this time");
}

void RangeFlags::AddTo(Command& command) {
  AddTimesTo(command);
  command.Add("--from-index N", Integer(indices_.from_index, 0, kMaxIndex),
              "From this reading on");
  command.Add("--to-index N", Integer(indices_.to_index, 0, kMaxIndex),
              "Before this reading");
}

absl::StatusOr<ReadingRange> RangeFlags::Resolve() const {
  ReadingRange range = indices_;
  range.since = BoundOf(since_);
  range.until = BoundOf(until_);
  if (range.since && range.until && *range.since > *range.until)
    return UsageError("--since is later than --until; swap them");
  if (range.from_index && range.to_index && *range.from_index > *range.to_index)
    return UsageError("--from-index is above --to-index; swap them");
  return range;
}

absl::Status RangeFlags::Narrow(EventFilter& filter) const {
  BMS_ASSIGN_OR_RETURN(const ReadingRange range, Resolve());
  filter.since = range.since;
  filter.until = range.until;
  return absl::OkStatus();
}

}  // namespace bms::cli
