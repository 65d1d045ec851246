#include "bms/detect.h"

#include <cmath>
#include <random>

#include "tests/core/support.h"

namespace bms {
namespace {

TEST(Detect, DescribesAChange) {
  std::vector<double> values = OneStep(400, 200, 6);
  values[77] = 90;
  const Detection detection = Detect(values).value();
  ASSERT_EQ(detection.changes.size(), 1);
  const Change& change = detection.changes[0];
  EXPECT_EQ(change.index, 200);
  EXPECT_EQ(change.index_low, 200);
  EXPECT_EQ(change.index_high, 200);
  EXPECT_NEAR(change.level_before, 0, 0.25);
  EXPECT_NEAR(change.level_after, 6, 0.25);
  EXPECT_NEAR(detection.noise_sd, 1, 0.15);
  EXPECT_THAT(detection.spike_indices, ElementsAre(77));
}

TEST(Detect, GivesTheLevelsAtTheChangeUnderDrift) {
  std::vector<double> values = OneStep(1000, 300, -4);
  for (int i = 0; i < 1000; ++i) values[i] += 0.02 * i;
  const Detection detection = Detect(values).value();
  ASSERT_EQ(detection.changes.size(), 1);
  EXPECT_NEAR(detection.changes[0].level_before, 6, 0.3);
  EXPECT_NEAR(detection.changes[0].shift, -4, 0.4);
  EXPECT_LE(detection.changes[0].index_high - detection.changes[0].index_low,
            3);
}

TEST(Detect, MissingReadingsKeepTheirIndices) {
  std::vector<double> values = OneStep(400, 200, 8);
  std::fill_n(values.begin() + 150, 9, kMissing);
  values[3] = HUGE_VAL;
  const Detection detection = Detect(values).value();
  EXPECT_EQ(detection.missing_count, 10);
  EXPECT_THAT(Found(values), ElementsAre(200));
  EXPECT_THAT(Found(values, Options(Profile::kPaper)), Contains(200));
}

TEST(Detect, KeepsAFixedNumberOfTheStrongestChanges) {
  std::vector<double> values = OneStep(600, 200, 3);
  for (int i = 400; i < 600; ++i) values[i] += 12;
  for (const Profile profile : {Profile::kRobust, Profile::kPaper}) {
    DetectOptions options = Options(profile);
    options.change_count = 1;
    EXPECT_THAT(Found(values, options), ElementsAre(400));
    options.change_count = 0;
    EXPECT_THAT(Found(values, options), IsEmpty());
    options.change_count = 5;
    EXPECT_EQ(Found(values, options).size(), 5);
    options.change_count = 500;
    const Detection all = Detect(values, options).value();
    EXPECT_THAT(all.cautions,
                Contains(HasSubstr("500 changes were asked for")));
    double total = 0;
    for (const Change& change : all.changes) total += change.posterior;
    EXPECT_NEAR(total, 1, 1e-12);
  }
}

TEST(Detect, ShortSeriesNameTheMinimum) {
  for (int count = 0; count < 4; ++count) {
    EXPECT_THAT(Refusal(Detect(std::vector<double>(count, 1))),
                HasSubstr("at least 4"));
  }
  EXPECT_THAT(
      Refusal(Detect(OneStep(39, 20, 5), Options(Profile::kRobust, 20))),
      HasSubstr("at least 40"));
  EXPECT_THAT(Refusal(Detect(std::vector<double>(99, kMissing))),
              HasSubstr("0 present"));
  EXPECT_THAT(Refusal(Detect(OneStep(99, 20, 5), Options(Profile::kRobust, 1))),
              HasSubstr("window is 1"));
}

TEST(Detect, ReadsAwkwardSeries) {
  std::vector<double> values(214, 100);
  EXPECT_THAT(Found(values), IsEmpty());
  values[40] = 130;
  EXPECT_THAT(Found(values), IsEmpty());
  std::fill(values.begin() + 114, values.end(), 101);
  EXPECT_THAT(Found(values), ElementsAre(114));

  values = OneStep(400, 203, 10);
  values[60] = 9.9e37;
  values[399] = -1e308;
  EXPECT_THAT(Found(values), ElementsAre(203));
  for (double& value : values) value = std::round(0.3 * value);
  EXPECT_THAT(Found(values), ElementsAre(203));
  std::fill_n(values.begin(), 203, 0);
  EXPECT_THAT(Found(values), ElementsAre(203));
}

TEST(Detect, AnyReadingsGiveAFiniteAnswerInOrder) {
  constexpr std::array kOdd = {0.0,    1.0,      1e308, -1e308, 5e-324,
                               1e-200, kMissing, 1e18,  -1.0};
  std::mt19937 random(1);
  size_t changes = 0;
  for (int run = 0; run < 1500; ++run) {
    std::vector<double> values;
    while (values.size() < 6 + run % 150U) {
      values.insert(values.end(), 1 + random() % (1 + run % 20),
                    kOdd[random() % (2 + run % 8)]);
    }
    DetectOptions options = Options(static_cast<Profile>(run % 2));
    if (run % 7 == 0) options.change_count = 3;
    const absl::StatusOr<Detection> detection = Detect(values, options);
    if (!detection.ok()) {
      EXPECT_THAT(Refusal(detection), HasSubstr("too few readings"));
      continue;
    }
    int64_t previous = 0;
    for (const Change& change : detection->changes) {
      ASSERT_GE(change.index - previous, detection->window) << run;
      ASSERT_TRUE(change.index_low <= change.index &&
                  change.index <= change.index_high)
          << run;
      ASSERT_TRUE(std::isfinite(change.shift) &&
                  std::isfinite(change.log_bayes_factor) &&
                  std::isfinite(change.posterior))
          << run;
      previous = change.index;
      ++changes;
    }
    CalibrationOptions calibrating;
    calibrating.detect = options;
    if (const absl::StatusOr<Calibration> calibration =
            Calibrate({&values, 1}, calibrating);
        calibration.ok()) {
      ASSERT_TRUE(DecodeCalibration(EncodeCalibration(*calibration)).ok())
          << run;
      for (const Event& event : Scan(*calibration, values)) {
        ASSERT_TRUE(std::isfinite(event.shift) && std::isfinite(event.log_r))
            << run;
      }
    }
  }
  EXPECT_GT(changes, 1000);
}

TEST(Detect, CanBeCancelled) {
  DetectOptions options;
  options.progress = [](double fraction) { return fraction < 0.5; };
  EXPECT_EQ(Detect(OneStep(400, 200, 5), options).status().code(),
            absl::StatusCode::kCancelled);
}

}  // namespace
}  // namespace bms
