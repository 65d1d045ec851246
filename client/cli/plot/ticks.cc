#include "client/cli/plot/ticks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "absl/time/civil_time.h"
#include "client/cli/output/text.h"

namespace bms::cli {
namespace {

constexpr double kDay = 86400;

// The least of 1, 2 or 5 times a power of ten that is no less than `least`.
double RoundStep(double least) {
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

std::vector<double> Multiples(double step, double low, double high, int most) {
  std::vector<double> values;
  for (int i = 0; i <= most; ++i) {
    const double value = (std::ceil(low / step) + i) * step;
    if (value <= high) values.push_back(value == 0 ? 0 : value);  // Never -0.
  }
  return values;
}

Tick DateTick(double seconds, const char* format) {
  return {seconds,
          absl::FormatTime(format, ToTime(seconds), absl::UTCTimeZone())};
}

std::vector<Tick> MonthTicks(double low, double high, int most) {
  const absl::TimeZone utc = absl::UTCTimeZone();
  const double least = (high - low) / most / (30 * kDay);
  const int64_t step = least > 6   ? 12 * RoundStep(std::max(least / 12, 1.0))
                       : least > 3 ? 6
                       : least > 1 ? 3
                                   : 1;
  std::vector<Tick> ticks;
  for (absl::CivilMonth month = absl::ToCivilMonth(ToTime(low), utc);;
       ++month) {
    const double seconds = absl::ToUnixSeconds(absl::FromCivil(month, utc));
    if (seconds > high) return ticks;
    if (seconds >= low && (month - absl::CivilMonth(0)) % step == 0) {
      ticks.push_back(DateTick(seconds, step < 12 ? "%Y-%m" : "%Y"));
    }
  }
}

// For the seconds that a clock shows, counted from its 1970.
std::vector<Tick> ClockTicks(double low, double high, int most) {
  const double least = (high - low) / most;
  if (least > 14 * kDay) return MonthTicks(low, high, most);
  double step = RoundStep(least);
  if (least > 10) {
    for (const double minutes :
         {0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 180.0, 360.0,
          720.0, 1440.0, 2880.0, 5760.0, 10080.0, 20160.0}) {
      step = 60 * minutes;
      if (step >= least) break;
    }
  }
  const char* format = step >= kDay        ? "%Y-%m-%d"
                       : high - low > kDay ? "%b %d %H:%M"
                       : step >= 60        ? "%H:%M"
                                           : "%H:%M:%E*S";
  std::vector<Tick> ticks;
  for (const double value : Multiples(step, low, high, most)) {
    ticks.push_back(DateTick(value, format));
  }
  return ticks;
}

}  // namespace

std::vector<Tick> NumberTicks(double low, double high, int most) {
  const double step = RoundStep(high / most - low / most);
  const double largest = std::max(std::abs(low), std::abs(high));
  const int last_digit = std::floor(std::log10(step) + 1e-9);
  const int first_digit = std::floor(std::log10(largest));
  const bool plain = first_digit < 9 && first_digit > -5;
  std::vector<Tick> ticks;
  for (const double value : Multiples(step, low, high, most)) {
    ticks.push_back(
        {value, plain
                    ? fmt::format("{:.{}f}", value, std::max(-last_digit, 0))
                    : fmt::format("{:.{}g}", value,
                                  std::max(first_digit - last_digit, 0) + 1)});
  }
  return ticks;
}

std::vector<Tick> DateTicks(double low, double high, int most) {
  const absl::TimeZone zone = DisplayZone();
  const auto offset_at = [&](double seconds) {
    return zone.At(ToTime(seconds)).offset;
  };
  // The ticks are round on the zone's clock, which may jump within the range.
  const int first = offset_at(low);
  const int last = offset_at(high);
  std::vector<Tick> ticks;
  for (Tick& tick : ClockTicks(low + std::min(first, last),
                               high + std::max(first, last), most)) {
    const int offset = offset_at(tick.value - offset_at(tick.value - first));
    tick.value -= offset;
    if (tick.value >= low && tick.value <= high &&
        offset_at(tick.value) == offset)
      ticks.push_back(tick);
  }
  return ticks;
}

}  // namespace bms::cli
