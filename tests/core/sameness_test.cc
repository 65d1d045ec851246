// Same readings, same events.

#include <hwy/targets.h>

#include <random>

#include "tests/core/support.h"

namespace bms {
namespace {

// Steps, blips that bring retractions, a ramp, spikes, ties and missing
// readings.
std::vector<double> Eventful(int seed) {
  std::mt19937 random(seed);
  std::vector<double> values = NoiseAlone(Noise::kSpiked, 4000, seed);
  double level = 0;
  double slope = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    if (random() % 120 == 0) level += static_cast<double>(random() % 13) - 6;
    if (random() % 300 == 0) slope = random() % 3 == 0 ? 0.2 : 0;
    level += slope;
    if (seed % 4 == 1 && i > 2500) values[i] *= 4;
    if (seed % 6 == 2)
      level = 0.01 * std::max(0.0, static_cast<double>(i) - 1000);
    values[i] += level + (i % 700 < 5 ? 4 : 0);
    if (seed % 3 == 0) values[i] = std::round(values[i]);
    if (seed % 11 == 2 && i % 3 > 0) values[i] = values[i - 1];
    if (seed % 4 == 0 && random() % 30 == 0) values[i] = kMissing;
  }
  return values;
}

Calibration Various(int seed) {
  if (seed % 9 == 4) return LearningCalibration();
  if (seed % 11 == 2) return Trained(Eventful(seed));
  return Trained(SimulateSteps(Noise::kNormal, 1200, 3, 300, seed).values,
                 seed % 5 == 0 ? Profile::kPaper : Profile::kRobust,
                 std::array{0, 2, 3, 7, 16, 40, 150}[seed % 7]);
}

TEST(Sameness, WhateverTheBatchesRestartsAndSwitches) {
  std::array<size_t, 5> kinds = {};
  for (int seed = 0; seed < 70; ++seed) {
    const std::array calibrations = {Various(seed),
                                     Various(seed + 1 + seed / 7)};
    const std::vector<double> values = Eventful(seed);
    std::vector<double> times(seed % 2 == 0 ? values.size() : 0);
    for (size_t i = 0; i < times.size(); ++i)
      times[i] = 0.5 * static_cast<double>(i);
    std::mt19937 random(seed);
    const size_t switch_at = random() % values.size();

    const auto run = [&](size_t most, bool restarts) {
      Detector detector(calibrations[0]);
      std::vector<Event> events;
      size_t done = 0;
      for (const size_t k : {0, 1}) {
        if (k == 1) detector.Switch(calibrations[1], events);
        for (const size_t end = k == 0 ? switch_at : values.size();
             done < end;) {
          if (restarts)
            detector =
                Detector::Restore(calibrations[k], detector.Save()).value();
          detector.ReportEveryKind();
          const size_t count = std::min(end - done, 1 + random() % most);
          detector.Push(
              std::span(values).subspan(done, count),
              times.empty() ? times : std::span(times).subspan(done, count),
              events);
          done += count;
        }
      }
      detector.Finish(events);
      return std::pair(events, detector.Save());
    };
    const auto expected = run(SIZE_MAX, false);
    for (const Event& event : expected.first)
      ++kinds[static_cast<size_t>(event.kind)];
    ASSERT_TRUE(run(1, false) == expected) << seed;
    ASSERT_TRUE(run(3, true) == expected) << seed;
    ASSERT_TRUE(run(700, true) == expected) << seed;
  }
  for (const size_t count : kinds) EXPECT_GT(count, 5);
}

// Old blocks are joined and dropped, and the two profiles' differ in length.
TEST(Sameness, OnceTheHistoryIsFull) {
  const std::array calibrations = {Steady(), Various(0)};
  const std::vector<double> values = NoiseAlone(Noise::kSpiked, 40'000, 1);
  const auto states = [&](size_t batch) {
    Detector detector(calibrations[0]);
    std::vector<Event> events;
    std::vector<std::string> saved;
    for (const size_t count : {40'000, 700, 300, 9'000, 40'000, 40'000}) {
      for (size_t done = 0; done < count; done += batch)
        detector.Push(
            std::span(values).subspan(done, std::min(batch, count - done)),
            events);
      saved.push_back(detector.Save());
      EXPECT_TRUE(
          Detector::Restore(calibrations[1 - saved.size() % 2], saved.back())
              .ok());
      detector.Switch(calibrations[saved.size() % 2], events);
    }
    return saved;
  };
  EXPECT_TRUE(states(7) == states(40'000));
}

// Switches, closes and gaps in quick succession, on readings that may be
// constant.
TEST(Sameness, ThroughAnySequenceOfCalls) {
  const std::array calibrations = {LearningCalibration(), Various(0),
                                   Various(1), Various(5), Various(7)};
  for (int seed = 0; seed < 150; ++seed) {
    const auto run = [&](bool restarts) {
      std::mt19937 random(seed);
      const Calibration* calibration = &calibrations[random() % 5];
      Detector detector(*calibration);
      std::vector<Event> events;
      std::vector<double> values = Eventful(seed);
      values.insert(values.begin() + random() % 500, seed % 3 == 0 ? 4092 : 0,
                    0);
      for (std::span<const double> rest = values; !rest.empty();) {
        if (restarts)
          detector = Detector::Restore(*calibration, detector.Save()).value();
        const auto call = random() % 12;
        if (call < 3)
          detector.Switch(*(calibration = &calibrations[random() % 5]), events);
        if (call == 3) detector.Finish(events);
        if (call == 4) detector.Skip(random() % 1000);
        const size_t count =
            call < 5 ? 0
                     : std::min(rest.size(), random() % (size_t{2} << call));
        const std::vector<double> far(seed % 2 * count, 1.7e308);
        detector.Push(rest.first(count), far, events);
        rest = rest.subspan(count);
      }
      detector.Finish(events);
      return events;
    };
    const std::vector<Event> events = run(false);
    ASSERT_TRUE(run(true) == events) << seed;
    ExpectInOrder(events, seed);
  }
}

TEST(Sameness, OnEveryVectorTarget) {
  for (int seed = 0; seed < 14; ++seed) {
    const Calibration calibration = Various(seed);
    const std::vector<double> values = Eventful(seed);
    const std::vector<Event> expected = Scan(calibration, values);
    const Indices batch = Found(values);
    const auto stored = [&] {
      Detector detector(calibration);
      std::vector<Event> events;
      detector.Push(values, events);
      return EncodeCalibration(Various(seed)) + detector.Save();
    };
    const std::string bytes = stored();
    // The last uses no vector instruction, but on ARM, which always has NEON.
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      EXPECT_TRUE(Scan(calibration, values) == expected)
          << hwy::TargetName(target) << " " << seed;
      EXPECT_EQ(Found(values), batch) << hwy::TargetName(target) << " " << seed;
      EXPECT_TRUE(stored() == bytes) << hwy::TargetName(target) << " " << seed;
      hwy::SetSupportedTargetsForTest(0);
    }
  }
  EXPECT_THAT(hwy::SupportedAndGeneratedTargets().back(),
              testing::AnyOf(HWY_SCALAR, HWY_EMU128, HWY_NEON));
}

TEST(Sameness, InAnyUnitsAndAtAnyOffset) {
  for (int seed = 0; seed < 24; ++seed) {
    const Profile profile = seed % 2 == 0 ? Profile::kRobust : Profile::kPaper;
    const Noise noise = static_cast<Noise>(seed / 2 % 6);
    const auto indices = [&](double factor, double offset) {
      std::vector<double> training = SimulateModelOne(noise, seed).values;
      std::vector<double> streamed = SimulateModelTwo(noise, 100 + seed).values;
      for (double& value : training) value = factor * value + offset;
      for (double& value : streamed) value = factor * value + offset;
      const std::vector<Event> events =
          Scan(Trained(training, profile), streamed);
      return std::array{Found(training, Options(profile)), OfKind(events),
                        OfKind(events, EventKind::kWarning)};
    };
    const auto expected = indices(1, 0);
    EXPECT_EQ(indices(1e-12, 0), expected) << seed;
    EXPECT_EQ(indices(-3.7e20, 0), expected) << seed;
    EXPECT_EQ(indices(2.5, 1e5), expected) << seed;
  }
}

TEST(Sameness, WhetherMissingReadingsAreSentOrSkipped) {
  std::vector<double> values = OneStep(400, 200, 6);
  std::fill_n(values.begin() + 185, 10, kMissing);
  Detector detector(Steady());
  std::vector<Event> events;
  detector.Push(std::span(values).first(185), events);
  detector.Skip(10);
  detector.Push(std::span(values).subspan(195), events);
  EXPECT_THAT(OfKind(events), ElementsAre(200));
  EXPECT_TRUE(events == Scan(Steady(), values));
  EXPECT_EQ(detector.status().missing_count, 10);
}

}  // namespace
}  // namespace bms
