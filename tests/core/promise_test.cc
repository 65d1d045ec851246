// Every plain move is told once, whatever the noise does: by `Detect`, by a
// calibrated stream and by one that learns. Each floor lies just under what
// these seeds give, and no tuning has seen them.

#include "bms/names.h"
#include "tests/accuracy/days.h"
#include "tests/accuracy/draw.h"
#include "tests/core/support.h"

namespace bms {
namespace {

using Values = std::vector<double>;
using Events = std::vector<Event>;
constexpr std::array kModes = {Mode::kBatch, Mode::kCalibrated,
                               Mode::kLearning};
constexpr uint64_t kFirstSeed = 50'000;

struct Case {
  Values training;
  Values values;
  std::function<bool(const Events&)> holds;
};

void ExpectInEveryMode(int least_of_20,
                       const std::function<Case(Draw&)>& make) {
  for (const Mode mode : kModes) {
    int right = 0;
    for (int run = 0; run < 20; ++run) {
      Draw draw(kFirstSeed + run);
      const Case drawn = make(draw);
      right += drawn.holds(Answer(mode, drawn.training, drawn.values)) ? 1 : 0;
    }
    EXPECT_GE(right, least_of_20) << "mode " << static_cast<int>(mode);
  }
}

Events Lasting(Events events) {
  std::erase_if(events, [](const Event& event) {
    return event.kind == EventKind::kWarning ||
           event.kind == EventKind::kRetraction;
  });
  return events;
}

TEST(Promise, HoldsOnRandomDays) {
  for (const Mode mode : kModes) {
    for (const bool turns : {false, true}) {
      const Audit audit = AuditDays(mode, turns, kFirstSeed, 100);
      SCOPED_TRACE(testing::Message()
                   << static_cast<int>(mode) << " " << turns);
      ASSERT_GT(audit.moves, 750);
      EXPECT_LE(audit.untold, 5);
      EXPECT_LE(audit.misplaced, 52);
      EXPECT_LE(audit.late, 12);
      EXPECT_LE(audit.others, turns ? 28 : 8);
      EXPECT_LE(audit.worst_day, turns ? 8 : 3);
    }
  }
}

TEST(Promise, AClimbOfCountsThatEndsInAFall) {
  ExpectInEveryMode(20, [](Draw& draw) {
    const int top = 600 + draw.Whole(50, 120);
    const auto rate = [&](double i) {
      return i < 600 || i > top ? 20
                                : 20 * std::pow(250, (i - 600) / (top - 600));
    };
    return Case{draw.Counts(3000, [](double) { return 20; }),
                draw.Counts(1200, rate), [](const Events& all) {
                  const Events told = Lasting(all);
                  return told.size() >= 2 && told.size() <= 3 &&
                         told[0].shift > 0 && told.back().level_before > 2500 &&
                         told.back().level_after < 25;
                }};
  });
}

TEST(Promise, ABeamThatComesUpHidesNoLaterHalving) {
  ExpectInEveryMode(20, [](Draw& draw) {
    const auto beam = [](double i) {
      return std::min(1.0, i / 25) * (i < 400 ? 60 : 30);
    };
    return Case{
        draw.Noisy(800, beam), draw.Noisy(800, beam), [](const Events& events) {
          const Indices found = OfKind(events);
          return !found.empty() && found.size() <= 2 && found.back() == 400;
        }};
  });
}

TEST(Promise, ADriftThatGrowsMuchSteeperIsToldAgain) {
  ExpectInEveryMode(20, [](Draw& draw) {
    const auto course = [](double i) {
      return 0.004 * std::max(0.0, i - 400) + 0.1 * std::max(0.0, i - 2400);
    };
    return Case{
        draw.Plain(3000), draw.Noisy(3200, course), [](const Events& events) {
          return OfKind(events).empty() &&
                 Hits(OfKind(events, EventKind::kDrift), {2400}, 60) == 1;
        }};
  });
}

TEST(Promise, ACreepThatOutlastsTheReadings) {
  ExpectInEveryMode(19, [](Draw& draw) {
    return Case{draw.Plain(1000),
                draw.Noisy(180, [](double i) { return i / 15; }),
                [](const Events& all) {
                  const Events told = Lasting(all);
                  return told.size() == 1 && std::abs(told[0].shift - 12) < 2;
                }};
  });
}

// It neither stands out from the rest of the readings, nor is it the rule.
TEST(Promise, ADriftOverHalfTheReadingsIsNoNoise) {
  for (const double correlation : {0.0, 0.5}) {
    ExpectInEveryMode(19, [&](Draw& draw) {
      const auto run = [&] {
        const double slope = draw.Shift(0.02, 0.05);
        const int begin = draw.Whole(500, 800), end = draw.Whole(1300, 1600);
        double noise = 0;
        return Draw::Of(1500, [&](double i) {
          noise = correlation * noise +
                  std::sqrt(1 - correlation * correlation) * draw.Normal();
          return noise + slope * std::clamp<double>(i - begin, 0, end - begin);
        });
      };
      return Case{run(), run(), [](const Events& events) {
                    return !OfKind(events, EventKind::kDrift).empty();
                  }};
    });
  }
}

// It may take in a count or two, but no rounding.
TEST(Promise, ACounterThatIsOffHasALevelOfZero) {
  ExpectInEveryMode(20, [](Draw& draw) {
    return Case{draw.Counts(2000, [](double) { return 3; }),
                draw.Counts(900, [](double i) { return i < 207 ? 0 : 3; }),
                [](const Events& all) {
                  const Events told = Lasting(all);
                  const double level = told.at(0).level_before;
                  return level == 0 || std::abs(level) > 1e-6;
                }};
  });
}

TEST(Promise, AFaintStepEarlyInATrainingIsNoWander) {
  int blunt = 0;
  for (int run = 0; run < 20; ++run) {
    Draw draw(kFirstSeed + run);
    const Values training =
        draw.Noisy(200, [](double i) { return i < 60 ? 0 : 3; });
    blunt += Trained(training).summary.smallest_shift > 2 ? 1 : 0;
  }
  EXPECT_LE(blunt, 1);
}

TEST(Promise, AveragingIsOneNoiseEventAndNoFlood) {
  ExpectInEveryMode(20, [](Draw& draw) {
    const int span = draw.Whole(6, 24);
    Values values = draw.Plain(800);
    for (const double sum : Draw::Rolling(draw.Plain(4000 + span), span))
      values.push_back(sum / span + (values.size() >= 4000 ? 8 : 0));
    return Case{draw.Plain(3000), values, [](const Events& events) {
                  return Matches(OfKind(events), {4000}, 2) &&
                         Matches(OfKind(events, EventKind::kNoise), {800}, 20);
                }};
  });
}

TEST(Promise, RepeatsThatSetInAreNoFlood) {
  ExpectInEveryMode(20, [](Draw& draw) {
    const int times = draw.Whole(3, 16);
    Values values = draw.Plain(600);
    for (const double value : Draw::Held(draw.Plain(4000 / times), times))
      values.push_back(value + (values.size() >= 4000 ? 12 : 0));
    return Case{draw.Plain(3000), values, [](const Events& events) {
                  return Hits(OfKind(events), {4000}, 20) == 1 &&
                         OfKind(events).size() <= 2;
                }};
  });
}

TEST(Promise, APulsedFieldHasTheLevelOfItsMean) {
  ExpectInEveryMode(20, [](Draw& draw) {
    const int every = draw.Whole(4, 10);
    const auto rate = [&](double i) {
      return i >= 800 && std::fmod(i, every) == 0 ? 1020 : 20;
    };
    return Case{draw.Counts(3000, [](double) { return 20; }),
                draw.Counts(3000, rate), [=](const Events& all) {
                  const Events told = Lasting(all);
                  return told.size() == 1 &&
                         std::abs(told[0].index - 800) < 30 &&
                         std::abs(told[0].shift * every / 1000 - 1) < 0.2;
                }};
  });
}

TEST(Promise, ErrorCodesHideNoStep) {
  ExpectInEveryMode(20, [](Draw& draw) {
    const auto reading = [&](double i) {
      return draw.Chance(0.12) ? -999 : draw.Normal() + (i >= 1200 ? 6 : 0);
    };
    return Case{Draw::Of(1000, reading), Draw::Of(2000, reading),
                [](const Events& events) {
                  return Lasting(events).size() == 1 &&
                         Matches(OfKind(events), {1200}, 4);
                }};
  });
}

TEST(Promise, ACreepInCoarseDigitsIsNoStaircase) {
  ExpectInEveryMode(19, [](Draw& draw) {
    const double every = draw.Size(40, 120);
    const auto reading = [&](double i) {
      return std::round(i / every + draw.Normal() / 8);
    };
    return Case{Draw::Of(600, reading), Draw::Of(1600, reading),
                [](const Events& events) {
                  return OfKind(events).size() <= 1 &&
                         !OfKind(events, EventKind::kDrift).empty();
                }};
  });
}

// The ticks carry their remainder over, so their noise cancels.
TEST(Promise, AnEncoderDoublesItsRate) {
  ExpectInEveryMode(18, [](Draw& draw) {
    const double rate = draw.Size(0.11, 0.2);
    const auto ticks = [&](int count, double factor) {
      double position = 0;
      return Draw::Of(count, [&](double i) {
        const double last = std::floor(position);
        position +=
            rate * (i >= 1200 && i < 1700 ? factor : 1) + 0.01 * draw.Normal();
        return std::floor(position) - last;
      });
    };
    return Case{ticks(2000, 1), ticks(2500, 2), [](const Events& all) {
                  const auto told = OfKind(all);
                  return told.size() == 2 && std::abs(told[0] - 1200) <= 40 &&
                         std::abs(told[1] - 1700) <= 40;
                }};
  });
}

TEST(Promise, TheMonitorComesOutAlike) {
  ExpectInEveryMode(17, [](Draw& draw) {
    const Values values = SimulateMonitor(draw.Whole(1000, 1'000'000)).values;
    return Case{{values.begin(), values.begin() + 1500},
                values,
                [](const Events& events) {
                  std::string words;
                  for (const Event& event : Lasting(events))
                    words += Name(event.kind)[0];
                  return words == "cdnn";
                }};
  });
}

TEST(Promise, AShareOfTheLevelMayBeTheSmallestShift) {
  const Values values = Draw::Of(2000, [draw = Draw(1)](double i) mutable {
    return std::array{50.0, 50.2, 53.0, 700.0,
                      703.0}[static_cast<int>(i) / 400] *
           (1 + 3e-4 * draw.Normal());
  });
  CalibrationOptions options;
  options.detect.min_shift_percent = 2;
  EXPECT_THAT(Found(values, options.detect), ElementsAre(800, 1200));
  for (const Calibration& calibration :
       {Trained(values, options), LearningCalibration(options).value()}) {
    const Events events =
        Scan(DecodeCalibration(EncodeCalibration(calibration)).value(), values);
    EXPECT_THAT(OfKind(events), ElementsAre(800, 1200));
    EXPECT_THAT(OfKind(events, EventKind::kWarning), ElementsAre(800, 1200));
  }
}

TEST(Promise, NoEventHasAScoreBelowC) {
  const Values values = Draw(1).Noisy(
      40'000, [](double i) { return std::fmod(i, 350) < 24 ? 1.7 : 0; });
  const Events events = Lasting(Scan(Steady(), values));
  ASSERT_GT(events.size(), 60);
  for (const Event& event : events) EXPECT_GE(event.log_r, event.log_c);
}

TEST(Promise, TheStatusShowsTheNoiseInForce) {
  Draw draw(1);
  Detector detector(Steady());
  Events events;
  detector.Push(draw.Plain(1000), events);
  EXPECT_EQ(detector.status().correlation, 0);
  detector.Push(Draw::Rolling(draw.Plain(1000), 16), events);
  EXPECT_GT(detector.status().correlation, 0.8);
  detector.Push(Draw::Held(draw.Plain(300), 6), events);
  EXPECT_EQ(detector.status().repeats, 6);
  detector.Push(Draw::Of(2000,
                         [&](double i) {
                           return std::fmod(i, 10) == 0 ? -1e4 : draw.Normal();
                         }),
                events);
  EXPECT_EQ(detector.status().repeats, 1);
  EXPECT_EQ(detector.status().error_code, -1e4);
  EXPECT_NEAR(detector.status().missing_count, 200, 10);
}

TEST(Promise, CalibrationSaysWhatItSetAside) {
  const Calibration calibration = Trained(Draw(1).Noisy(3000, [](double i) {
    return 4 * std::min(i, 25.0) + (i >= 1000 ? 9 : 0) +
           0.05 * std::max(0.0, i - 2000);
  }));
  EXPECT_NEAR(calibration.threshold, Steady().threshold, 0.1);
  EXPECT_THAT(calibration.summary.text,
              HasSubstr("apart from the training's 2 changes and 1 drift"));
}

}  // namespace
}  // namespace bms
