// From what was expected of the noise, and a survey of it, to its curve.

#ifndef BMS_CORE_NOISE_FOLLOW_H_
#define BMS_CORE_NOISE_FOLLOW_H_

#include <span>

#include "noise/curve.h"
#include "noise/survey.h"

namespace bms {

// The `expected` lifts, but where the survey lies so many standard errors above
// them that it `rejects` them, or far below.
NoiseCurve::Lifts CorrectLifts(const NoiseCurve::Lifts& expected,
                               const Survey& survey, double rejects);

// The size of the jumps that make up the noise of the points, in the readings'
// units: 0 for normal noise, and one count for counts.
double MeasureGrain(const Track& track, int from, int to);

struct Sample {
  int from = 0;  // The bounds of the points that show the curve's shape.
  int to = 0;
  int level = 0;                // Those from this bound on show its size.
  std::span<const double> raw;  // Some of their readings, as they were sent.
  Survey::Slopes slopes = Survey::kUnlessClear;
};

// What was expected was measured on far more readings, so it stands unless
// these clearly differ. Its sd is 0 if the noise has vanished.
NoiseCurve FollowNoise(const NoiseCurve& expected, const Track& track,
                       const Sample& sample);

}  // namespace bms

#endif  // BMS_CORE_NOISE_FOLLOW_H_
