#include "client/cli/output/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <clocale>
#include <cmath>
#include <cwchar>
#include <vector>

#include "absl/strings/str_split.h"

namespace bms::cli {
namespace {

// Calls visit(bytes, character) for each character of UTF-8 text, whatever the
// user's locale. A byte that is part of none comes as a zero.
template <typename Visit>
void ForEachCharacter(std::string_view text, const Visit& visit) {
  static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t previous = uselocale(utf8);
  while (!text.empty()) {
    std::mbstate_t state = {};
    wchar_t character = 0;
    size_t size = std::mbrtowc(&character, text.data(), text.size(), &state);
    if (size == 0 || size > 4 || character > 0x10ffff) {
      size = 1;
      character = 0;
    }
    visit(text.substr(0, size), character);
    text.remove_prefix(size);
  }
  uselocale(previous);
}

bool IsControl(wchar_t c) {
  return c < 0x20 || (c >= 0x7f && c <= 0x9f) || c == 0x61c || c == 0x200e ||
         c == 0x200f || (c >= 0x2028 && c <= 0x202e) ||
         (c >= 0x2066 && c <= 0x2069) || c == 0xfffe || c == 0xffff;
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string printable;
  ForEachCharacter(text, [&](std::string_view bytes, wchar_t character) {
    if (!IsControl(character)) {
      printable += bytes;
    } else if (bytes.size() == 1) {
      printable += fmt::format("\\x{:02x}", static_cast<uint8_t>(bytes[0]));
    } else {
      printable += fmt::format("\\u{:04x}", static_cast<int>(character));
    }
  });
  return printable;
}

size_t Width(std::string_view text) {
  size_t width = 0;
  ForEachCharacter(text, [&](std::string_view, wchar_t character) {
    width += std::abs(wcwidth(character));  // -1 for one it does not know.
  });
  return width;
}

std::string Wrap(std::string_view paragraph, size_t indent) {
  std::string text;
  std::string line(indent, ' ');
  const absl::string_view words(paragraph.data(), paragraph.size());
  for (const absl::string_view piece : absl::StrSplit(words, ' ')) {
    const std::string word = Printable({piece.data(), piece.size()});
    if (line.size() > indent && Width(line) + 1 + Width(word) > 80) {
      text += line + "\n";
      line.resize(indent);
    }
    line += (line.size() > indent ? " " : "") + word;
  }
  return text + line + "\n";
}

std::string Grouped(int64_t number) {
  return fmt::format("{}", fmt::group_digits(number));
}

std::string Count(int64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", Grouped(number), noun, number == 1 ? "" : "s");
}

std::string CountReadings(int64_t count, int64_t missing, int64_t spikes,
                          size_t channels) {
  std::vector<std::string> parts;
  if (missing > 0) parts.push_back(Grouped(missing) + " missing");
  if (spikes > 0) parts.push_back(Count(spikes, "spike"));
  std::string all =
      channels == 0 ? Count(count, "reading")
                    : Count(count, "row") + " of " + Count(channels, "channel");
  if (parts.empty()) return all;
  return fmt::format("{} ({})", all, fmt::join(parts, ", "));
}

std::string Figure(double value, double detail) {
  if (value == 0 || !std::isfinite(value)) return fmt::format("{}", value + 0);
  const double magnitude = std::floor(std::log10(std::abs(value)));
  double digits = 4;
  if (detail != 0) {
    const double span = magnitude - std::floor(std::log10(std::abs(detail)));
    digits = std::clamp(span + 3, digits, 15.0);
  }
  if (magnitude < -4 || magnitude >= 12) {
    return fmt::format("{:.{}e}", value, static_cast<int>(digits) - 1);
  }
  const int decimals = std::max(digits - magnitude - 1, 0.0);
  return fmt::format("{:.{}f}", value, decimals);
}

std::string SignedFigure(double value) {
  return (value > 0 ? "+" : "") + Figure(value);
}

std::string Titled(const std::string& title, const std::string& unit) {
  return unit.empty() ? title : title + " (" + unit + ")";
}

std::string InUnit(const std::string& figure, const std::string& unit) {
  return unit.empty() ? figure : figure + " " + unit;
}

double MedianStep(std::span<const double> numbers) {
  std::vector<double> steps;
  for (size_t i = 1; i < numbers.size(); ++i) {
    const double step = std::abs(numbers[i] - numbers[i - 1]);
    if (step > 0) steps.push_back(step);
  }
  std::ranges::sort(steps);
  return steps.empty() ? 0 : steps[steps.size() / 2];
}

absl::TimeZone& DisplayZone() {
  static absl::TimeZone zone;
  return zone;
}

std::string Timestamp(absl::Time time) {
  if (DisplayZone() == absl::UTCTimeZone()) return common::Timestamp(time);
  return absl::FormatTime("%E4Y-%m-%dT%H:%M:%E*S%Ez", time, DisplayZone());
}

std::string ToTheSecond(absl::Time time) {
  return Timestamp(absl::FromUnixSeconds(absl::ToUnixSeconds(time)));
}

std::string Coordinate(Axis axis, double coordinate) {
  if (axis == Axis::kTime && IsDate(coordinate)) {
    return Timestamp(ToTime(coordinate));
  }
  return fmt::format("{:.10g}", coordinate);
}

}  // namespace bms::cli
