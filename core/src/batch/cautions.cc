#include "batch/cautions.h"

#include <algorithm>
#include <cmath>

#include "fmt/core.h"

namespace bms {
namespace {

// Of the longest level whose readings are clearly correlated about their line.
void CautionOnWander(const Fit& fit, std::vector<std::string>& cautions) {
  const Series& series = *fit.series;
  std::span<const double> longest;
  double size = 0;
  for (size_t k = 0; k <= fit.cuts.size(); ++k) {
    const std::span<const double> values = series.Level(fit.cuts, k);
    if (values.size() < std::max<size_t>(kNoiseBlock, longest.size())) continue;
    const Line line = Line::Of(values);
    if (line.misfit() > 0 &&
        (1 - line.steps / (2 * line.misfit())) * std::sqrt(line.count) >
            kEvident) {
      longest = values;
      size = std::sqrt(line.misfit() / line.count);
    }
  }
  if (longest.empty()) return;
  const int64_t begin = longest.data() - series.values().data();
  cautions.push_back(
      fmt::format("From index {} to {} the readings wander, curve or cycle by "
                  "about {:.3g}. "
                  "Only steps that stand out from that are reported.",
                  series.Index(begin),
                  series.Index(begin + std::ssize(longest) - 1), size));
}

// The longest of its kind, if there is one.
const Event* Longest(std::span<const Event> events, EventKind kind) {
  const Event* longest = nullptr;
  for (const Event& event : events) {
    if (event.kind == kind &&
        (longest == nullptr || event.detected_at_index - event.index >
                                   longest->detected_at_index - longest->index))
      longest = &event;
  }
  return longest;
}

}  // namespace

std::vector<std::string> Unexplained(const Fit& fit,
                                     std::span<const Event> others) {
  const Series& series = *fit.series;
  std::vector<std::string> cautions;
  if (const Event* drift = Longest(others, EventKind::kDrift)) {
    cautions.push_back(fmt::format(
        "From index {} to {} the level {} by about {:.3g} without a step. That "
        "is a drift, and not among the changes.",
        drift->index, drift->detected_at_index,
        drift->shift > 0 ? "rises" : "falls", std::abs(drift->shift)));
  } else {
    CautionOnWander(fit, cautions);
  }
  if (const Event* noise = Longest(others, EventKind::kNoise)) {
    cautions.push_back(fmt::format(
        "At index {} the noise {} while the level stays. That is not among the "
        "changes.",
        noise->index,
        noise->noise_after > noise->noise_before ? "grows" : "falls"));
  }
  if (series.repeats() > 1) {
    cautions.push_back(
        fmt::format("Each reading appears {} times and counts once, so levels "
                    "of fewer than {} readings are taken for spikes.",
                    series.repeats(), series.repeats() * series.shortest()));
  }
  CautionOnOddReadings(series, cautions);
  return cautions;
}

void CautionOnOddReadings(const Series& series,
                          std::vector<std::string>& cautions) {
  if (series.error_code()) {
    cautions.push_back(fmt::format(
        "The value {} comes back {} times, briefly and far from its "
        "neighbours. "
        "It is taken for an error code, and those readings as missing.",
        *series.error_code(), series.error_count()));
  }
  if (series.pulse_count() > 0) {
    cautions.push_back(
        fmt::format("{} readings lie far from their neighbours, too many to be "
                    "spikes. They "
                    "are taken for pulses, and the levels include them.",
                    series.pulse_count()));
  }
}

}  // namespace bms
