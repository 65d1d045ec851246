// The robust profile on a stream.

#include <malloc.h>

#include "tests/core/support.h"

namespace bms {
namespace {

TEST(Stream, DescribesAChange) {
  std::vector<double> values = OneStep(400, 200, 6);
  std::vector<double> positions(400);
  for (int i = 0; i < 400; ++i) positions[i] = 0.5 * i;
  values[205] = 90;
  Detector detector(Steady());
  std::vector<Event> events;
  detector.Push(values, positions, events);
  ASSERT_EQ(events.size(), 2);
  const Event& change = events[1];
  EXPECT_EQ(change.index, 200);
  EXPECT_EQ(change.coordinate, 100);
  EXPECT_NEAR(change.detected_at_index, 200 + Steady().summary.delay, 1);
  EXPECT_NEAR(change.shift, 6, 1);
  EXPECT_GT(change.log_r, change.log_c);
  EXPECT_EQ(change.warning_index, events[0].index);
  EXPECT_THAT(change.excerpt.values, Contains(90));

  const DetectorStatus status = detector.status();
  EXPECT_EQ(status.next_index, 400);
  EXPECT_EQ(status.spike_count, 1);
  EXPECT_EQ(status.change_count, 1);
  EXPECT_NEAR(status.level.value(), 6, 1);
}

TEST(Stream, ShortOnesGiveNothing) {
  for (int count = 0; count < 2 * Steady().window; ++count) {
    EXPECT_THAT(OfKind(Scan(Steady(), OneStep(count, count / 2, 50))),
                IsEmpty());
  }
}

TEST(Stream, ClosingSettlesAChangeAWindowBeforeTheEnd) {
  EXPECT_THAT(OfKind(Scan(Steady(), OneStep(216, 200, 8))), ElementsAre(200));
}

TEST(Stream, ALongRampGivesNoFlood) {
  // In thresholds for each window: slow, near the threshold and steep.
  for (const double rise : {0.1, 0.6, 1.0, 3.0, 30.0}) {
    std::vector<double> values = NoiseAlone(Noise::kSpiked, 20'000, 1);
    for (int i = 500; i < 20'000; ++i)
      values[i] += rise * Steady().threshold / 16 * (i - 500);
    const std::vector<Event> events = Scan(Steady(), values);
    EXPECT_LE(OfKind(events).size(), 4) << rise;
    EXPECT_GE(OfKind(events).size(), rise < 0.5 ? 0 : 1) << rise;
    EXPECT_LE(OfKind(events, EventKind::kWarning).size(), 20) << rise;
  }
}

TEST(Stream, AStepOnARampIsFound) {
  std::vector<double> values = OneStep(3000, 2000, 8);
  for (int i = 500; i < 3000; ++i) values[i] += 0.2 * (i - 500);
  EXPECT_EQ(Hits(OfKind(Scan(Steady(), values)), {2000}, 2), 1);
}

TEST(Stream, AChangeNearASwitchIsReportedOnce) {
  const std::vector<double> values = OneStep(600, 300, 8);
  for (const int window : {8, 16, 24}) {
    const Calibration next =
        Trained(NoiseAlone(Noise::kNormal, 2000, 5), Profile::kRobust, window);
    for (size_t at = 260; at < 360; ++at) {
      Detector detector(Steady());
      std::vector<Event> events;
      detector.Push(std::span(values).first(at), events);
      detector.Switch(next, events);
      detector.Push(std::span(values).subspan(at), events);
      EXPECT_THAT(OfKind(events), ElementsAre(300)) << window << " " << at;
    }
  }
}

TEST(Stream, SaysWhenItsNoiseHasMoved) {
  for (const double factor : {0.3, 1.0, 2.0}) {
    std::vector<double> values =
        SimulateSteps(Noise::kSpiked, 3000, 5, 200, 1).values;
    for (double& value : values) value *= factor;
    Detector detector(Steady());
    std::vector<Event> events;
    detector.Push(values, events);
    EXPECT_NEAR(detector.status().noise_ratio.value(), factor, 0.2);
    EXPECT_EQ(detector.status().calibration_stale, factor != 1);
  }
}

TEST(Stream, TenMillionSteadyReadingsTakeNoMoreMemoryOrState) {
  std::vector<double> values = NoiseAlone(Noise::kSpiked, 10'000, 1);
  values[5000] = kMissing;
  Detector detector(Steady());
  std::vector<Event> events;
  for (int i = 0; i < 10; ++i) detector.Push(values, events);
  const size_t state = detector.Save().size();
  const size_t heap = mallinfo2().uordblks;
  for (int i = 10; i < 1000; ++i) detector.Push(values, events);
  EXPECT_LE(mallinfo2().uordblks, heap + 1024);
  EXPECT_EQ(detector.Save().size(), state);
  EXPECT_LT(state, 1024);
}

TEST(Stream, ATraceHoldsTheScoresAndSpikes) {
  std::vector<double> values(100, 0);
  std::fill(values.begin() + 50, values.end(), 2 * Steady().threshold);
  values[10] = kMissing;
  values[30] = 99;
  const Trace trace = TraceReadings(Steady(), values);
  EXPECT_THAT(trace.spike_indices, ElementsAre(30));
  EXPECT_DOUBLE_EQ(trace.scores[50], 2);
  EXPECT_DOUBLE_EQ(trace.scores[58], 1);
  EXPECT_TRUE(std::isnan(trace.scores[99]));
}

}  // namespace
}  // namespace bms
