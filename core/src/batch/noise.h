// The noise of finished series, by the measurement that a stream uses.

#ifndef BMS_CORE_BATCH_NOISE_H_
#define BMS_CORE_BATCH_NOISE_H_

#include <span>
#include <vector>

#include "batch/series.h"
#include "noise/change.h"
#include "noise/gauge.h"
#include "noise/survey.h"
#include "pieces/cut.h"

namespace bms {

// The series, with the given moves set aside.
Track TrackOf(const Series& series, std::span<const Stretch> moves);

// Adds up the noise of separate series from one instrument.
class NoiseMeter {
 public:
  void Add(const Track& track, double quantum);
  // Its sd is 0 if they have none.
  NoiseCurve Curve() const;
  const Survey& survey() const { return survey_; }

 private:
  Survey survey_;
  double steps_ = 0;
  double powers_ = 0;  // Sums over those steps, in the readings' units.
  double grains_ = 0;
  double quantum_ = 0;
};

struct Regimes {
  std::vector<Regime> regimes;
  std::vector<NoiseChange> changes;  // One for each but the first.
};

// Splits the series wherever its noise changes with a z² of `bar`.
Regimes FindRegimes(const Series& series, const Track& track, double bar);

}  // namespace bms

#endif  // BMS_CORE_BATCH_NOISE_H_
