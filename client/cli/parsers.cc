#include "client/cli/parsers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/numbers.h"
#include "bms/detector.h"

namespace bms::cli {

absl::StatusOr<int64_t> ParseInteger(const std::string& text, int64_t least,
                                     int64_t most) {
  // By way of a double, so that 1e6 is understood.
  double value = 0;
  if (absl::SimpleAtod(text, &value) && value == std::floor(value) &&
      value >= least && value <= most) {
    return static_cast<int64_t>(value);
  }
  return absl::InvalidArgumentError(
      most < kMaxIndex
          ? fmt::format("a whole number from {} to {}", least, most)
          : fmt::format("a whole number from {} to 2^53", least));
}

absl::StatusOr<double> ParseNumber(const std::string& text, bool positive) {
  double value = 0;
  if (absl::SimpleAtod(text, &value) && std::isfinite(value) &&
      (value > 0 || !positive)) {
    return value;
  }
  return absl::InvalidArgumentError(positive ? "a number above 0" : "a number");
}

absl::StatusOr<size_t> ParseChoice(const std::string& text,
                                   std::span<const std::string_view> names) {
  const auto same = [](char typed, char wanted) {
    return typed == wanted || (typed == '-' && wanted == '_');
  };
  for (size_t i = 0; i < names.size(); ++i) {
    if (std::equal(text.begin(), text.end(), names[i].begin(), names[i].end(),
                   same)) {
      return i;
    }
  }
  return absl::InvalidArgumentError(
      fmt::format("{} or {}", fmt::join(names.first(names.size() - 1), ", "),
                  names.back()));
}

Parser Text(std::string& target) {
  return [&target](const std::string& text) {
    if (text.empty()) return absl::InvalidArgumentError("some text");
    target = text;
    return absl::OkStatus();
  };
}

Parser Texts(std::vector<std::string>& target) {
  return [&target](const std::string& text) {
    return Text(target.emplace_back())(text);
  };
}

}  // namespace bms::cli
