// The robust profile on a stream.

#include <malloc.h>

#include "tests/accuracy/draw.h"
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
  EXPECT_EQ(change.boundary, 99.75);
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

TEST(Stream, NeedsALevelOnEachSide) {
  for (int count = 0; count < 40; ++count) {
    EXPECT_EQ(OfKind(Scan(Steady(), OneStep(count, count / 2, 50))),
              count < 10 ? Indices{} : Indices{count / 2})
        << count;
  }
}

TEST(Stream, ClosingSettlesAChangeAWindowBeforeTheEnd) {
  EXPECT_THAT(OfKind(Scan(Steady(), OneStep(216, 200, 8))), ElementsAre(200));
}

TEST(Stream, AReadingCaughtOnTheWayMakesNoSecondChange) {
  for (const double between : {0.1, 0.4, 0.9}) {
    std::vector<double> values = OneStep(400, 200, -150);
    std::fill(values.begin() + 200, values.end(), -150);
    values[200] = -150 * between;
    const std::vector<Event> events = Scan(Steady(), values);
    EXPECT_THAT(OfKind(events), ElementsAre(between < 0.5 ? 201 : 200));
    EXPECT_EQ(events.at(1).level_after, -150);
  }
}

TEST(Stream, ALongRampIsOneDrift) {
  for (const double slope : {0.01, 0.06, -0.1, 0.3, 3.0}) {
    std::vector<double> values = NoiseAlone(Noise::kSpiked, 20'000, 1);
    for (int i = 500; i < 20'000; ++i) values[i] += slope * (i - 500);
    const std::vector<Event> events = Scan(Steady(), values);
    EXPECT_THAT(OfKind(events), IsEmpty()) << slope;
    EXPECT_EQ(OfKind(events, EventKind::kDrift).size(), 1) << slope;
    EXPECT_LE(OfKind(events, EventKind::kWarning).size(), 5) << slope;
  }
}

TEST(Stream, DescribesADriftAndSaysWhenItHasStopped) {
  const std::vector<double> values = Draw(2).Noisy(
      4000, [](double i) { return -0.02 * std::clamp(i - 1000, 0.0, 1500.0); });
  const std::vector<double> times =
      Draw::Of(4000, [](double i) { return 10 * i; });
  Detector detector(Steady());
  detector.ReportEveryKind();
  std::vector<Event> events;
  detector.Push(std::span(values).first(2000), std::span(times).first(2000),
                events);
  const Event drift = events.back();
  EXPECT_EQ(drift.kind, EventKind::kDrift);
  EXPECT_NEAR(drift.index, 1000, 50);
  EXPECT_NEAR(drift.slope, -0.02, 0.003);
  EXPECT_NEAR(drift.coordinate_slope.value(), -0.002, 0.0003);
  EXPECT_NEAR(detector.status().slope.value(), -0.02, 0.003);
  detector.Push(std::span(values).subspan(2000), std::span(times).subspan(2000),
                events);
  EXPECT_EQ(detector.status().slope, std::nullopt);
  EXPECT_THAT(OfKind(events, EventKind::kDrift), ElementsAre(drift.index));
  EXPECT_THAT(OfKind(events), IsEmpty());
}

TEST(Stream, AShiftThatIsLeftOutDoesNotMisdateADrift) {
  CalibrationOptions options;
  options.min_shift = 2;
  Draw draw(1);
  const Calibration calibration = Trained(draw.Plain(5000), options);
  const std::vector<double> values = draw.Noisy(4000, [](double i) {
    return (i >= 1500 ? 0.5 : 0) + 0.01 * std::max(0.0, i - 3000);
  });
  EXPECT_TRUE(Matches(OfKind(Scan(calibration, values), EventKind::kDrift),
                      {3000}, 100));
}

TEST(Stream, GivesBothSizesOfANoiseEventOnlyToThoseWhoAsk) {
  for (const double factor : {0.0, 0.3, 3.0}) {
    Draw draw(1);
    const std::vector<double> values = Draw::Of(3000, [&](double i) {
      return draw.Normal() * (i < 2000 ? 1 : factor);
    });
    std::vector<Event> events = Scan(Steady(), values);
    std::erase_if(events, [](const Event& event) {
      return event.kind != EventKind::kNoise;
    });
    ASSERT_EQ(events.size(), 1);
    EXPECT_NEAR(events[0].index, 2000, 20);
    EXPECT_NEAR(events[0].noise_before, 1, 0.1);
    EXPECT_NEAR(events[0].noise_after, factor, 0.35 * factor);
    events.clear();
    Detector(Steady()).Push(values, events);
    EXPECT_THAT(OfKind(events, EventKind::kNoise), IsEmpty());
  }
}

TEST(Stream, KeepsItsBudgetUnderTheNewNoise) {
  std::vector<double> values = NoiseAlone(Noise::kSpiked, 1'000'000, 1);
  for (size_t i = 5000; i < values.size(); ++i) values[i] *= 2;
  const std::vector<Event> events = Scan(Steady(), values);
  EXPECT_LE(OfKind(events).size(), 2);
  EXPECT_EQ(OfKind(events, EventKind::kNoise).size(), 1);
}

TEST(Stream, AShortLevelGivesBothEdgesOrNeither) {
  std::array<int, 3> counts = {};
  for (int seed = 0; seed < 300; ++seed) {
    Draw draw(seed);
    const int end = 500 + draw.Whole(5, 25);
    const double height = draw.Shift(1, 6);
    const std::vector<double> values = draw.Noisy(
        1000, [&](double i) { return i >= 500 && i < end ? height : 0; });
    ++counts.at(OfKind(Scan(Steady(), values)).size());
  }
  EXPECT_GT(counts[0], 30);
  EXPECT_LE(counts[1], 2);  // A weakness, for levels at the edge of being seen.
  EXPECT_GT(counts[2], 100);
}

TEST(Stream, LearnsAndStillReportsAChangeAmongItsFirstReadings) {
  const std::vector<double> values = OneStep(400, 100, 6);
  Detector detector(LearningCalibration());
  std::vector<Event> events;
  detector.Push(std::span(values).first(199), events);
  EXPECT_TRUE(detector.status().learning);
  EXPECT_EQ(detector.course().latest.values.size(), 199);
  detector.Push(std::span(values).subspan(199), events);
  EXPECT_FALSE(detector.status().learning);
  EXPECT_NEAR(detector.status().noise_sd.value(), 1, 0.2);
  ASSERT_EQ(events.size(), 1);
  EXPECT_EQ(events[0].index, 100);
  EXPECT_EQ(events[0].detected_at_index, 199);
}

TEST(Stream, LearnsNothingFromConstantReadingsHoweverMany) {
  for (const int zeros : {3, 4095, 4096, 10'000}) {
    std::vector<double> values = OneStep(zeros + 600, 0, 1e-3);
    for (double& value : values) value = 1e-3 + 1e-5 * value;
    std::fill_n(values.begin(), zeros, 0);
    EXPECT_EQ(OfKind(Scan(LearningCalibration(), values)),
              zeros < 5 ? Indices{} : Indices{zeros})
        << zeros;
  }
}

TEST(Stream, RemembersItsCourse) {
  Detector detector(Steady());
  std::vector<Event> events;
  detector.Push(Draw::Of(10'000, [](double i) { return i < 4096 ? 0 : 7; }),
                events);
  detector.Finish(events);
  const Course course = Detector::Restore(Steady(), detector.Save())->course();
  ASSERT_EQ(course.blocks.indices.at(0), 0);
  for (size_t i = 0; i < course.blocks.indices.size(); ++i)
    EXPECT_EQ(course.blocks.values[i], course.blocks.indices[i] < 4096 ? 0 : 7);
  EXPECT_EQ(course.latest.indices.back(), 9999);
}

TEST(Stream, ItsStateStaysWithin16KB) {
  Draw draw(1);
  for (const int times : {1, 3}) {
    const std::vector<double> values = Draw::Held(draw.Plain(70'000), times);
    for (const Calibration& calibration :
         {LearningCalibration(),
          Trained(Draw::Held(draw.Plain(5000), times))}) {
      Detector detector(calibration);
      std::vector<Event> events;
      size_t most = 0;
      for (size_t i = 0; i < values.size(); ++i) {
        const double time = 1.7e9 + static_cast<double>(i);
        detector.Push({&values[i], 1}, {&time, 1}, events);
        if (i < 1000 || i % 15 == 0)
          most = std::max(most, detector.Save().size());
      }
      EXPECT_LE(most, 16384) << times << " " << calibration.learns;
    }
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
  EXPECT_LE(detector.Save().size(), state + 64);  // Indices take more digits.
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
