// The paper profile is the published method.

#include <nlohmann/json.hpp>
#include <random>

#include "tests/core/reference.h"
#include "tests/core/support.h"

namespace bms {
namespace {

Calibration PaperAt(int window, double threshold) {
  Calibration calibration;
  calibration.profile = Profile::kPaper;
  calibration.window = window;
  calibration.threshold = threshold;
  return calibration;
}

TEST(Paper, FindsWhatTheAuthorsCodeFinds) {
  const auto cases = nlohmann::json::parse(
      Contents("core/data/authors-code-results.json"))["cases"];
  ASSERT_EQ(cases.size(), 18);
  for (const auto& one : cases) {
    EXPECT_EQ(Found(one["values"].get<std::vector<double>>(),
                    Options(Profile::kPaper, 12)),
              one["changes"].get<Indices>());
  }
}

TEST(Paper, BatchDetectionIsAlgorithmsOneAndTwo) {
  for (int seed = 0; seed < 30; ++seed) {
    const std::vector<double> values =
        SimulateModelTwo(Noise::kStudent, seed, 300).values;
    DetectOptions options = Options(Profile::kPaper, 2 + seed % 11);
    options.prior.family = static_cast<PriorFamily>(seed % 3);
    EXPECT_EQ(
        Found(values, options),
        reference::AlgorithmsOneAndTwo(values, options.window, options.prior))
        << seed;
  }
}

TEST(Paper, CIsTheSmallestScoreAtTheTrainedChanges) {
  const std::vector<double> values = SimulateModelOne(Noise::kNormal, 3).values;
  const Calibration calibration = Trained(values, Profile::kPaper);
  const std::vector<double> gaps = reference::Gaps(values, 12);
  double smallest = HUGE_VAL;
  for (const int64_t index : Found(values, Options(Profile::kPaper)))
    smallest = std::min(smallest, gaps[index]);
  EXPECT_NEAR(calibration.threshold, smallest, 1e-12);
  EXPECT_NEAR(calibration.log_c,
              LogBayesFactor({}, smallest / calibration.scale, 12), 1e-9);
  // The change that set C reaches it, whatever the rounding.
  EXPECT_EQ(OfKind(Scan(calibration, values)),
            reference::AlgorithmThree(values, 12, smallest));
}

TEST(Paper, HasNoThresholdWithoutAChange) {
  const std::vector<std::vector<double>> flat = {std::vector<double>(100, 3)};
  CalibrationOptions options;
  options.detect.profile = Profile::kPaper;
  EXPECT_THAT(Refusal(Calibrate(flat, options)),
              HasSubstr("no change was found"));
}

TEST(Paper, AStreamIsAlgorithmThreeUnderAnyBatchingAndRestarts) {
  std::mt19937 random(1);
  size_t changes = 0;
  for (int seed = 0; seed < 300; ++seed) {
    const int window = 2 + static_cast<int>(random() % 30);
    std::vector<double> values =
        SimulateSteps(static_cast<Noise>(seed % 6), random() % 900, 2,
                      5 + random() % 90, seed)
            .values;
    // Whole numbers make ties, of which the earliest wins.
    if (seed % 2 == 1 || seed % 6 == 3) {
      for (double& value : values) value = std::round(value);
    }
    const Calibration calibration = PaperAt(window, 0.1001 + 0.3 * (seed % 7));
    Detector detector(calibration);
    std::vector<Event> events;
    for (std::span<const double> rest = values; !rest.empty();) {
      const size_t count =
          std::min<size_t>(rest.size(), random() % (seed % 3 == 0 ? 4 : 200));
      detector.Push(rest.first(count), events);
      rest = rest.subspan(count);
      if (random() % 3 == 0)
        detector = Detector::Restore(calibration, detector.Save()).value();
    }
    detector.Finish(events);
    ASSERT_EQ(OfKind(events),
              reference::AlgorithmThree(values, window, calibration.threshold))
        << seed;
    changes += events.size();
  }
  EXPECT_GT(changes, 2000);
}

TEST(Paper, AnIsolatedChangeIsSettledByTwoWindows) {
  const std::vector<double> values = OneStep(300, 100, 50);
  Detector detector(PaperAt(10, 25));
  std::vector<Event> events;
  detector.Push(std::span(values).first(118), events);
  EXPECT_THAT(events, IsEmpty());
  detector.Push(std::span(values).subspan(118, 1), events);
  ASSERT_THAT(OfKind(events), ElementsAre(100));
  EXPECT_EQ(events[0].detected_at_index, 118);
}

TEST(Paper, ScoresThatRiseForEverAreSettledAtTheCap) {
  std::vector<double> values(5000);
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = static_cast<double>(i * i);
  const std::vector<Event> events = Scan(PaperAt(10, 1), values);
  EXPECT_GT(events.size(), 400);
  for (const Event& event : events)
    EXPECT_LE(event.detected_at_index - event.index, 17 * 10);
}

TEST(Paper, AHugeReadingDoesNotSpoilLaterScores) {
  std::vector<double> values = OneStep(2000, 1500, 5);
  values[100] = 1e308;
  const Indices found = OfKind(Scan(PaperAt(12, 3), values));
  EXPECT_EQ(Hits(found, {1500}, 1), 1);
  EXPECT_EQ(std::count_if(found.begin(), found.end(),
                          [](int64_t index) { return index > 112; }),
            1);
}

}  // namespace
}  // namespace bms
