#include "bms/calibration.h"

#include <cmath>

#include "tests/core/support.h"

namespace bms {
namespace {

// A large budget makes the false changes many enough to count.
TEST(Calibration, TheBudgetHoldsOnEveryNoise) {
  CalibrationOptions options;
  options.false_alarms_per_million = 100;
  for (int kind = 0; kind < 6; ++kind) {
    const auto noise = static_cast<Noise>(kind);
    const Calibration calibration =
        Trained(NoiseAlone(noise, 20'000, 1), options);
    EXPECT_EQ(calibration.summary.rule, ThresholdRule::kFalseAlarmBudget);
    EXPECT_THAT(calibration.summary.cautions, IsEmpty());
    const size_t alarms =
        OfKind(Scan(calibration, NoiseAlone(noise, 1'000'000, 2))).size();
    EXPECT_LE(alarms, 160) << kind;
    EXPECT_GE(alarms, 20) << kind;
  }
}

TEST(Calibration, SkewedNoiseThatSlipsPastTheGuardIsAllowedFor) {
  const Calibration calibration =
      Trained(NoiseAlone(Noise::kLognormal, 20'000, 1));
  EXPECT_LE(
      OfKind(Scan(calibration, NoiseAlone(Noise::kLognormal, 3'000'000, 2)))
          .size(),
      10);
}

TEST(Calibration, TheStatedSmallestShiftIsFound) {
  const Simulation series = SimulateSteps(
      Noise::kSpiked, 200'000, Steady().summary.smallest_shift, 200, 1);
  EXPECT_GE(Hits(OfKind(Scan(Steady(), series.values)), series.changes, 16),
            985);
}

TEST(Calibration, LargeTrainedShiftsRaiseTheThreshold) {
  const Calibration calibration = Trained(OneStep(2000, 1000, 100));
  EXPECT_EQ(calibration.summary.rule, ThresholdRule::kTrainedShift);
  EXPECT_NEAR(calibration.threshold, 30, 0.5);
  EXPECT_THAT(calibration.summary.text,
              HasSubstr("set by the smallest shift in the training"));
}

TEST(Calibration, ASmallestShiftLengthensTheWindow) {
  CalibrationOptions options;
  options.min_shift = 0.5;
  const std::vector<double> training = NoiseAlone(Noise::kSpiked, 20'000, 1);
  const Calibration calibration = Trained(training, options);
  EXPECT_NEAR(calibration.summary.smallest_shift, 0.49, 0.01);
  const Simulation series =
      SimulateSteps(Noise::kSpiked, 500'000, 0.5, 5000, 2);
  const Indices found = OfKind(Scan(calibration, series.values));
  EXPECT_GE(Hits(found, series.changes, calibration.window), 97);
  EXPECT_LE(found.size(), 101);

  options.detect.window = 20;
  EXPECT_THAT(Trained(training, options).summary.cautions,
              Contains(HasSubstr("window of 20 is too short")));
  options.detect.window = 0;
  options.min_shift = 1e-3;
  EXPECT_THAT(Refusal(Calibrate({&training, 1}, options)),
              HasSubstr("cannot be told from this noise"));
}

TEST(Calibration, SeveralSeriesAreNotJoined) {
  const std::vector<std::vector<double>> training = {OneStep(600, 0, 0),
                                                     OneStep(600, 0, 50, 2)};
  const Calibration calibration = Calibrate(training).value();
  EXPECT_EQ(calibration.summary.training_reading_count, 1200);
  EXPECT_EQ(calibration.summary.training_change_count, 0);
  const std::vector<std::vector<double>> uneven = {training[0], {1, 2, 3}};
  EXPECT_THAT(Refusal(Calibrate(uneven)),
              HasSubstr("training series 2: too few readings"));
}

TEST(Calibration, BurstsOfOutliersDoNotHideTheShifts) {
  std::vector<double> values = NoiseAlone(Noise::kNormal, 4000, 1);
  for (const int begin : {500, 1700, 3100})
    std::fill_n(values.begin() + begin, 6, -20);
  const Calibration calibration = Trained(values);
  EXPECT_LT(calibration.threshold, 1.15 * Steady().threshold);
  EXPECT_THAT(calibration.summary.cautions, Contains(HasSubstr("3 bursts")));
}

TEST(Calibration, CautionsAgainstPoorTraining) {
  EXPECT_THAT(Trained(OneStep(100, 50, 5)).summary.cautions,
              Contains(HasSubstr("too short")));
  EXPECT_THAT(Trained(NoiseAlone(Noise::kCorrelated, 1000, 1)).summary.cautions,
              Contains(HasSubstr("too correlated")));
  EXPECT_THAT(Trained(OneStep(6000, 3000, 0.4)).summary.cautions,
              Contains(HasSubstr("below the threshold")));
}

TEST(Calibration, ConstantTrainingNeedsASmallestShift) {
  const std::vector<double> flat(100, 7);
  EXPECT_THAT(Refusal(Calibrate({&flat, 1})), HasSubstr("--min-shift"));
  CalibrationOptions options;
  options.min_shift = 1;
  std::vector<double> values(200, 7);
  std::fill(values.begin() + 120, values.end(), 8);
  EXPECT_THAT(OfKind(Scan(Trained(flat, options), values)), ElementsAre(120));
}

}  // namespace
}  // namespace bms
