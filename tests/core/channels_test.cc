// Several channels judged together. No tuning has seen these seeds.

#include "bms/channels.h"

#include <numeric>

#include "channels/consensus.h"
#include "channels/pool.h"
#include "tests/accuracy/arrays.h"
#include "tests/core/support.h"

namespace bms {
namespace {

constexpr uint64_t kArraySeed = 70'000;

TEST(Channels, EachThingThatHappensIsOneEvent) {
  for (const ArrayScene& scene : ArrayScenes()) {
    for (const Mode mode : {Mode::kBatch, Mode::kCalibrated, Mode::kLearning}) {
      EXPECT_GE(scene.CountRight(mode, kArraySeed, 10), scene.least_of_10)
          << scene.name << " of " << scene.width << ", mode "
          << static_cast<int>(mode);
    }
  }
}

TEST(Channels, AFaintShiftIsFoundFromTheirSum) {
  for (const FaintShift& shift : FaintShifts()) {
    EXPECT_LE(shift.MeanDelay(kArraySeed, 20), shift.longest_delay)
        << shift.name << " at " << shift.correlation;
  }
}

// With an even number 2m of degrees of freedom, χ² passes x as often as a
// Poisson count of mean x/2 stays below m.
TEST(Channels, TheirSumIsAsRareAsItsZSquared) {
  for (const int count : {3, 9, 33, 255}) {
    for (const double errors : {6, 10, 16}) {
      const double x = count - 1 + errors * std::sqrt(2 * (count - 1));
      double tail = 0;
      for (int k = 0; 2 * k < count - 1; ++k)
        tail += std::exp(k * std::log(x / 2) - x / 2 - std::lgamma(k + 1));
      const double z2 = PooledZSquared(x * count / (count - 1), count);
      EXPECT_NEAR(std::erfc(std::sqrt(z2 / 2)) / tail, 1, 0.15)
          << count << " " << errors;
    }
  }
}

TEST(Channels, SpikesAndEmptyCellsAreOrdinary) {
  Draw draw(kArraySeed);
  Array array(draw, 16);
  const Calibration calibration = Trained(array.Rows(5000), Together(16));
  std::vector<double> cells = array.Rows(50'000);
  for (double& cell : cells) cell = draw.Chance(0.02) ? kMissing : cell;
  const std::vector<Event> events = Scan(calibration, cells);
  const size_t warnings = OfKind(events, EventKind::kWarning).size();
  EXPECT_LE(warnings, 2);
  EXPECT_EQ(OfKind(events, EventKind::kRetraction).size() + warnings,
            events.size());
}

TEST(Channels, GainsAndPartsAreThoseThatWereDrawn) {
  Draw draw(kArraySeed);
  Array array(draw, 8);
  const Calibration calibration = Trained(array.Rows(3000), Together(8));
  const double mean =
      std::accumulate(array.gains.begin(), array.gains.end(), 0.0) / 8;
  for (int j = 0; j < 8; ++j)
    EXPECT_NEAR(calibration.channels[j].gain * mean / array.gains[j], 1, 0.02);

  array.flicker = 0;
  const std::vector<double> cells =
      array.Rows(400, [](int, int j) { return j == 3 ? 0.45 : 0.5; });
  const Parts parts = SplitRows(calibration, cells).value();
  EXPECT_NEAR(parts.common[399] / mean, 0.5, 0.02);
  std::vector<double> third;
  for (size_t i = 3; i < parts.own.size(); i += 8)
    third.push_back(parts.own[i]);
  std::ranges::sort(third);
  EXPECT_NEAR(third[200] / array.gains[3], -0.05, 0.01);
}

TEST(Channels, ADiodeThatDiesKeepsItsGainAndIsToldAsItReads) {
  for (int run = 0; run < 10; ++run) {
    Draw draw(kArraySeed + run);
    Array array(draw, 12);
    const std::vector<double> cells = array.Rows(3000, [](int i, int j) {
      return i >= 2000 && j == 5 ? 0 : i >= 1000 ? 0.8 : 1;
    });
    const std::vector<Event> events = AnswerRows(Mode::kBatch, 12, {}, cells);
    ASSERT_THAT(OfKind(events), ElementsAre(1000, 2000));
    EXPECT_THAT(events[0].channels, IsEmpty());
    EXPECT_NEAR(events[1].level_before / array.gains[5], 0.8, 0.01);
    EXPECT_NEAR(events[1].level_after / array.gains[5], 0, 0.01);
    EXPECT_EQ(events[1].channels.at(0).shift, events[1].shift);
  }
}

TEST(Channels, TheConsensusIsTheWeightedMeanWithoutOutliers) {
  std::vector<Vote> votes = {{1, 1}, {2, 3}, {500, 1}, {0, 1}};
  EXPECT_DOUBLE_EQ(Consensus(votes, 6, 0), 7.0 / 5);
  for (const double expected : {0.0, 100.0}) {
    votes = {{0, 1}, {100, 1}};
    EXPECT_EQ(Consensus(votes, 6, expected), expected);
  }
}

TEST(Channels, ConstantRowsHaveNoChangeAndGiveNoCalibration) {
  std::vector<double> cells;
  for (int i = 0; i < 300; ++i) cells.insert(cells.end(), {1, 2, 6});
  const CalibrationOptions options = Together(3);
  EXPECT_THAT(Detect(cells, options.detect).value().events, IsEmpty());
  EXPECT_THAT(Refusal(Calibrate({&cells, 1}, options)),
              HasSubstr("every channel is constant"));
  EXPECT_THAT(SplitRows(*LearningCalibration(options), {cells.data(), 3})
                  .value()
                  .common,
              ElementsAre(3));
}

TEST(Channels, BadRowsAndNamesAreRefusedWithTheirCause) {
  const std::vector<double> cells(7);
  EXPECT_THAT(Refusal(Detect(cells, Together(3).detect)),
              HasSubstr("not whole rows of 3 channels"));
  EXPECT_THAT(Refusal(LearningCalibration(Together(257))), HasSubstr("256"));
  Detector detector(LearningCalibration(Together(3)).value());
  std::vector<Event> events;
  EXPECT_FALSE(detector.Push(cells, {}, events).status.ok());
  EXPECT_EQ(detector.next_index(), 0);
}

// The beam and single diodes step, ramp, stick and go missing, at random.
std::vector<double> EventfulRows(Array& array) {
  Draw& draw = array.draw;
  const int width = array.width();
  std::vector<double> doses(width + 1, 1), slopes(width + 1);
  std::vector<double> cells = array.Rows(2500, [&](int, int j) {
    if (j == 0 && draw.Chance(0.006)) {
      const int part = draw.Chance(0.5) ? width : draw.Whole(0, width - 1);
      const double size = draw.Shift(0.002, 0.1);
      slopes[part] = draw.Chance(0.3) ? size / 200 : 0;
      if (slopes[part] == 0) doses[part] += size;
    }
    if (j == 0) doses[width] += slopes[width];
    return doses[width] * (doses[j] += slopes[j]);
  });
  const int stuck = draw.Whole(300, 4000), gone = draw.Whole(300, 4000);
  for (int i = width; i < std::ssize(cells); ++i) {
    const int row = i / width;
    if (i % width == 0 && row >= stuck) cells[i] = cells[i - width];
    if ((i % width == 1 && row >= gone) || row % 401 == 400)
      cells[i] = kMissing;
  }
  return cells;
}

TEST(Channels, SameRowsGiveTheSameEventsInOrder) {
  std::array<size_t, 5> kinds = {};
  for (int seed = 0; seed < 24; ++seed) {
    Draw draw(kArraySeed + seed);
    const int width = std::array{2, 3, 6, 9}[seed % 4];
    Array array(draw, width);
    const std::array calibrations = {
        seed % 3 == 0 ? LearningCalibration(Together(width)).value()
                      : Trained(array.Rows(800), Together(width)),
        seed % 5 == 0 ? LearningCalibration(Together(width)).value()
                      : Trained(array.Rows(800), Together(width))};
    const std::vector<double> cells = EventfulRows(array);
    const size_t rows = cells.size() / width;
    const size_t switch_at = seed % 2 == 0 ? rows : draw.Whole(1, 2499);
    const auto run = [&](int most, bool restarts) {
      Detector detector(calibrations[0]);
      std::vector<Event> events;
      for (size_t done = 0; done < rows;) {
        if (done == switch_at) detector.Switch(calibrations[1], events);
        if (restarts)
          detector = Detector::Restore(calibrations[done < switch_at ? 0 : 1],
                                       detector.Save())
                         .value();
        detector.ReportEveryKind();
        const size_t count = std::min<size_t>(
            (done < switch_at ? switch_at : rows) - done, draw.Whole(1, most));
        detector.Push(std::span(cells).subspan(done * width, count * width),
                      events);
        done += count;
      }
      detector.Finish(events);
      return std::pair(events, detector.Save());
    };
    const auto expected = run(1'000'000, false);
    ExpectInOrder(expected.first, seed);
    for (const Event& event : expected.first)
      ++kinds[static_cast<size_t>(event.kind)];
    ASSERT_TRUE(run(1, false) == expected) << seed;
    ASSERT_TRUE(run(40, true) == expected) << seed;
  }
  for (const size_t count : kinds) EXPECT_GT(count, 5);
}

}  // namespace
}  // namespace bms
