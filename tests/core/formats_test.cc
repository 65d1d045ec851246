// The stored formats. The files in formats/ were written by released versions,
// and are never changed.

#include <bit>
#include <cmath>
#include <cstring>
#include <numeric>

#include "memory/archive.h"
#include "tests/core/support.h"

namespace bms {
namespace {

// The stored state is that after the first 210 of these, with a warning open.
std::vector<double> FixtureReadings() {
  std::vector<double> values(400);
  for (int i = 0; i < 400; ++i)
    values[i] = (i * 37 % 11 - 5) / 4.0 + (i >= 200 ? 6 : 0);
  values[190] = kMissing;
  values[195] = 80;
  return values;
}

TEST(Formats, VersionOneOpensAndGoesOn) {
  const std::string text = Contents("core/formats/calibration-1.json");
  const Calibration calibration = DecodeCalibration(text).value();
  EXPECT_EQ(calibration.least_shift, calibration.threshold);
  const std::string converted = EncodeCalibration(calibration);
  EXPECT_EQ(EncodeCalibration(DecodeCalibration(converted).value()), converted);
  Detector detector =
      Detector::Restore(calibration, Contents("core/formats/state-1.bin"))
          .value();
  const DetectorStatus status = detector.status();
  EXPECT_EQ(status.next_index, 210);
  EXPECT_EQ(status.missing_count, 1);
  EXPECT_EQ(status.spike_count, 1);
  const std::vector<double> values = FixtureReadings();
  std::vector<Event> events;
  detector.Push(std::span(values).subspan(210), events);
  ASSERT_THAT(OfKind(events), ElementsAre(200));
  EXPECT_EQ(events[0].warning_index, status.open_warning_index.value());
  EXPECT_NEAR(events[0].shift, 6, 0.3);
  EXPECT_THAT(OfKind(Scan(calibration, OneStep(3000, 1000, 1))), IsEmpty());
}

TEST(Formats, VersionTwoOpensAndGoesOn) {
  const std::string text = Contents("core/formats/calibration-2.json");
  const Calibration calibration = DecodeCalibration(text).value();
  EXPECT_EQ(EncodeCalibration(calibration), text);
  for (const auto& [file, own] :
       {std::pair("state-2.bin", calibration),
        std::pair("state-2-learned.bin", LearningCalibration())}) {
    Detector detector =
        Detector::Restore(own, Contents(std::string("core/formats/") + file))
            .value();
    const DetectorStatus status = detector.status();
    EXPECT_EQ(status.next_index, 210);
    EXPECT_EQ(status.missing_count, 1);
    std::vector<Event> events;
    const std::vector<double> values = FixtureReadings();
    detector.Push(std::span(values).subspan(210), events);
    ASSERT_THAT(OfKind(events), ElementsAre(200)) << file;
    EXPECT_EQ(events[0].warning_index, status.open_warning_index.value());
  }
}

TEST(Formats, VersionThreeOpensAndGoesOn) {
  const std::string text = Contents("core/formats/calibration-3.json");
  const Calibration together = DecodeCalibration(text).value();
  EXPECT_EQ(EncodeCalibration(together), text);
  const Calibration single =
      DecodeCalibration(Contents("core/formats/calibration-2.json")).value();
  // The first channel has the fixture's readings, and two others stay level.
  const std::vector<double> values = FixtureReadings();
  std::vector<double> cells;
  for (int i = 210; i < 400; ++i)
    cells.insert(cells.end(),
                 {values[i], (i * 41 % 13 - 6) / 4.0, (i * 29 % 9 - 4) / 4.0});
  for (const bool rows : {false, true}) {
    Detector detector =
        Detector::Restore(rows ? together : single,
                          Contents(rows ? "core/formats/state-3-channels.bin"
                                        : "core/formats/state-3.bin"))
            .value();
    const DetectorStatus status = detector.status();
    EXPECT_EQ(status.next_index, 210);
    std::vector<Event> events;
    detector.Push(rows ? cells : std::span(values).subspan(210), events);
    ASSERT_THAT(OfKind(events), ElementsAre(200)) << rows;
    EXPECT_EQ(events[0].warning_index, status.open_warning_index.value());
    EXPECT_EQ(events[0].channels.size(), rows ? 1 : 0);
    EXPECT_NEAR(events[0].shift, 6, 0.4);
  }
}

TEST(Formats, ABadCalibrationFileIsRefusedWithItsCause) {
  const auto refusal = [](const std::string& from, const std::string& to) {
    std::string text = EncodeCalibration(Steady());
    return Refusal(
        DecodeCalibration(text.replace(text.find(from), from.size(), to)));
  };
  EXPECT_THAT(refusal("\"format_version\": 2", "\"format_version\": 4"),
              HasSubstr("use a newer release"));
  EXPECT_THAT(refusal("\"window\": 16", "\"window\": 1"),
              HasSubstr("window is 1"));
  EXPECT_THAT(refusal("\"threshold\"", "\"limit\""),
              HasSubstr("\"threshold\" is absent"));
  EXPECT_THAT(refusal("{", ""), HasSubstr("not valid JSON"));
}

TEST(Formats, AStateMayGainAField) {
  Detector detector(Steady());
  std::vector<Event> events;
  detector.Push(FixtureReadings(), events);
  const std::string state = detector.Save();
  std::string later = state;
  later.insert(8, "\x7f\x03new");
  EXPECT_EQ(Detector::Restore(Steady(), later)->Save(), state);
}

TEST(Formats, ABadStateIsRefusedWithItsCause) {
  Detector detector(Steady());
  std::vector<Event> events;
  detector.Push(FixtureReadings(), events);
  std::string state = detector.Save();
  for (size_t size = 0; size < state.size(); ++size) {
    EXPECT_THAT(Refusal(Detector::Restore(Steady(), state.substr(0, size))),
                HasSubstr("damaged"));
  }
  Calibration other = Steady();
  other.window = 20;
  EXPECT_THAT(Refusal(Detector::Restore(other, state)),
              HasSubstr("another calibration"));
  state[0] = 4;
  EXPECT_THAT(Refusal(Detector::Restore(Steady(), state)),
              HasSubstr("use a newer release"));
}

// A later field takes the place of an earlier one with its tag.
TEST(Formats, AStateWhosePartsDoNotFitIsRefused) {
  Detector detector(Steady());
  std::vector<Event> events;
  detector.Push(NoiseAlone(Noise::kNormal, 448, 1), events);
  const auto opens = [&](const auto& write) {
    Archive fields;
    write(fields);
    std::string state = detector.Save();
    state.pop_back();
    return Detector::Restore(Steady(), state + fields.Take().substr(8)).ok();
  };
  // Four blocks hold the first 64 readings. Too few after them could not be
  // guarded.
  for (const size_t count : {7, 384}) {
    const auto raw = [&](Archive& fields) {
      int64_t begin = 64;
      std::vector<double> values(count);
      std::vector<int64_t> indices(count + 1);
      std::iota(indices.begin(), indices.end(), begin);
      fields(20, begin);
      fields(21, values);
      fields(23, indices);
    };
    EXPECT_EQ(opens(raw), count == 384);
  }
  // A lookout that is not a number would never stir again.
  for (double level : {0.0, kMissing})
    EXPECT_EQ(opens([&](Archive& fields) { fields(101, level); }), level == 0);
}

// Otherwise a damaged state would be found out one restart too late.
TEST(Formats, AStateThatIsAcceptedLeadsToOneThatIs) {
  const Calibration calibration =
      DecodeCalibration(Contents("core/formats/calibration-1.json")).value();
  const std::string state = Contents("core/formats/state-1.bin");
  const std::vector<double> values = FixtureReadings();
  for (size_t offset = 0; offset < state.size(); offset += 8) {
    for (const int64_t field :
         {kMaxIndex, 2 * kMaxIndex, std::bit_cast<int64_t>(HUGE_VAL),
          std::bit_cast<int64_t>(1e308)}) {
      std::string damaged = state;
      std::memcpy(&damaged[offset], &field, 8);
      absl::StatusOr<Detector> detector =
          Detector::Restore(calibration, damaged);
      if (!detector.ok()) continue;
      std::vector<Event> events;
      detector->Push(values, events);
      EXPECT_TRUE(Detector::Restore(calibration, detector->Save()).ok())
          << field << " at byte " << offset;
    }
  }
}

}  // namespace
}  // namespace bms
