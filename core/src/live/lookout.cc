#include "live/lookout.h"

#include <algorithm>
#include <cmath>

#include "bms/detector.h"

namespace bms {

// A sum with half a shift as its slack reaches half that shift times its window
// when the window's mean does. Windows 2.5 times apart lose at most a sixth of
// that for a shift between them.
void Lookout::Tune(const Settings& settings, const NoiseCurve& noise) {
  const auto narrow = [](double x) {
    return static_cast<float>(std::min(x, 1e12));
  };
  const double clip = settings.Clip(noise);
  double window = kShortestLevel - 1;
  for (size_t first = 0; first < sums_.sign.size(); first += 2, window *= 2.5) {
    const double shift = settings.WarningShift(noise, window);
    const double gain = 2 / noise.Best(kLongRoom, window).left;
    for (const size_t i : {first, first + 1}) {
      sums_.sign[i] = i == first ? 1 : -1;
      sums_.slack[i] = narrow(shift / 2);
      sums_.limit[i] = narrow(shift / 2 * window * 5 / 6);
      sums_.clip[i] = narrow(std::max(clip, Settings::kClipMargin * shift));
      sums_.least_gain[i] = narrow(gain);
    }
  }
  for (float& level : sums_.state.level)
    level = narrow(std::max(level / baseline_.unit / noise.sd, -1e12));
  baseline_.unit = 1 / noise.sd;
}

// The readings of this beat so far count as lying on the line.
void Lookout::Restart(int64_t now, int64_t place, double level, double slope) {
  baseline_ = {place, level, slope, baseline_.unit};
  sums_.state = {};
  for (size_t i = 0; i < sums_.sign.size(); ++i) {
    sums_.state.total[i] = sums_.state.lowest[i] =
        -sums_.slack[i] * static_cast<float>(now % Cusums::kBeat);
  }
}

void Lookout::Ease() {
  auto& [level, total, lowest] = sums_.state;
  for (size_t i = 0; i < total.size(); ++i) {
    if (total[i] - lowest[i] > sums_.limit[i])
      lowest[i] = total[i] - 0.9F * sums_.limit[i];
  }
}

bool Lookout::Transfer(Archive& archive) {
  archive(100, baseline_.origin);
  archive(101, baseline_.level);
  archive(102, baseline_.slope);
  archive(107, sums_.state.level);
  archive(108, sums_.state.total);
  archive(109, sums_.state.lowest);
  // Other numbers, however wrong, only bring or delay a look.
  const auto finite = [](double x) { return std::isfinite(x); };
  const auto& [level, total, lowest] = sums_.state;
  return baseline_.origin >= 0 && baseline_.origin <= kMaxIndex &&
         finite(baseline_.level) && finite(baseline_.slope) &&
         std::ranges::all_of(level, finite) &&
         std::ranges::all_of(total, finite) &&
         std::ranges::all_of(lowest, finite);
}

}  // namespace bms
