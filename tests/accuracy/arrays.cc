#include "tests/accuracy/arrays.h"

#include <algorithm>
#include <cmath>

#include "tests/accuracy/measures.h"

namespace bms {
namespace {

constexpr int kSceneRows = 1500;
constexpr int kOnset = 700;
constexpr int kPooledWidth = 32;
using Diodes = std::vector<int>;

ArrayScene::Truth OfBeam(EventKind kind, int64_t index, int64_t margin) {
  return {kind, index, margin, true, Diodes()};
}
ArrayScene::Truth OfDiode(EventKind kind, int64_t index, int64_t margin,
                          int diode) {
  return {kind, index, margin, false, Diodes{diode}};
}

ArrayScene::Run BeamSteps(Array& array) {
  const double size = array.draw.Shift(0.05, 0.3);
  return {array.Rows(kSceneRows,
                     [&](int i, int) { return i >= kOnset ? 1 + size : 1; }),
          {OfBeam(EventKind::kChange, kOnset, 5)}};
}

ArrayScene::Run BeamPauses(Array& array) {
  return {
      array.Rows(kSceneRows,
                 [](int i, int) { return i >= 600 && i < 900 ? 0 : 1; }),
      {OfBeam(EventKind::kChange, 600, 1), OfBeam(EventKind::kChange, 900, 1)}};
}

ArrayScene::Run BeamDrifts(Array& array) {
  const double slope = array.draw.Shift(1e-4, 4e-4);
  return {array.Rows(
              kSceneRows,
              [&](int i, int) { return 1 + slope * std::max(0, i - kOnset); }),
          {OfBeam(EventKind::kDrift, kOnset, 150)}};
}

ArrayScene::Run BeamTilts(Array& array) {
  const double size = array.draw.Shift(0.002, 0.02);
  return {array.Rows(kSceneRows,
                     [&](int i, int j) {
                       const double side = 2.0 * j / (array.width() - 1) - 1;
                       return i >= kOnset ? 1 + size * side : 1;
                     }),
          {{EventKind::kChange, kOnset, 8, {}, {}}}};
}

ArrayScene::Run DiodeMoves(Array& array, double size) {
  const int diode = array.draw.Whole(0, array.width() - 1);
  return {array.Rows(kSceneRows,
                     [&](int i, int j) {
                       return i >= kOnset && j == diode ? 1 + size : 1;
                     }),
          {OfDiode(EventKind::kChange, kOnset, 8, diode)}};
}
ArrayScene::Run DiodeShifts(Array& array) {
  return DiodeMoves(array, array.draw.Shift(0.004, 0.004));
}
// Without the beam's fluctuation, the share that the common part takes shows.
ArrayScene::Run DiodeShiftsAlone(Array& array) {
  array.flicker = 0;
  return DiodeMoves(array, array.draw.Shift(0.004, 0.03));
}
ArrayScene::Run DiodeDies(Array& array) { return DiodeMoves(array, -1); }

ArrayScene::Run DiodeDrifts(Array& array) {
  const int diode = array.draw.Whole(0, array.width() - 1);
  const double slope = array.draw.Shift(2e-5, 1e-4);
  return {array.Rows(kSceneRows,
                     [&](int i, int j) {
                       return j == diode ? 1 + slope * std::max(0, i - kOnset)
                                         : 1;
                     }),
          {OfDiode(EventKind::kDrift, kOnset, 150, diode)}};
}

// From the onset, one diode reads `fault` of its true and its previous reading.
// Later, the beam steps.
ArrayScene::Run DiodeFails(Array& array, EventKind kind, int64_t margin,
                           const std::function<double(double, double)>& fault) {
  const int width = array.width();
  const int diode = array.draw.Whole(0, width - 1);
  std::vector<double> cells =
      array.Rows(kSceneRows, [](int i, int) { return i >= 1200 ? 0.8 : 1; });
  for (int i = kOnset * width + diode; i < std::ssize(cells); i += width)
    cells[i] = fault(cells[i], cells[i - width]);
  return {cells,
          {OfDiode(kind, kOnset, margin, diode),
           OfBeam(EventKind::kChange, 1200, 2)}};
}
ArrayScene::Run DiodeSticks(Array& array) {
  return DiodeFails(array, EventKind::kNoise, 8,
                    [](double, double last) { return last; });
}
ArrayScene::Run DiodeGoesMissing(Array& array) {
  return DiodeFails(array, EventKind::kNoise, 1,
                    [](double, double) { return NAN; });
}
ArrayScene::Run DiodeGrowsNoisy(Array& array) {
  return DiodeFails(array, EventKind::kNoise, 30, [&](double cell, double) {
    return cell + 1.5 * array.draw.Normal();
  });
}
ArrayScene::Run DiodeReadsZero(Array& array) {
  return DiodeFails(array, EventKind::kChange, 1,
                    [](double, double) { return 0; });
}

ArrayScene::Run BeamAndDiode(Array& array) {
  const int diode = array.draw.Whole(0, array.width() - 1);
  return {array.Rows(kSceneRows,
                     [&](int i, int j) {
                       return i < kOnset ? 1 : j == diode ? 1.12 : 1.1;
                     }),
          {{EventKind::kChange, kOnset, 2, true, Diodes{diode}}}};
}

ArrayScene::Run BeamIsGated(Array& array) {
  const int every = array.draw.Whole(60, 150);
  ArrayScene::Run run = {array.Rows(kSceneRows,
                                    [&](int i, int) {
                                      return i < 300 || i >= 300 + 7 * every ||
                                                     (i - 300) / every % 2 == 1
                                                 ? 1
                                                 : 0;
                                    }),
                         {}};
  for (int k = 0; k < 8; ++k)
    run.truths.push_back(OfBeam(EventKind::kChange, 300 + k * every, 1));
  return run;
}

std::vector<double> CorrelatedRows(Draw& draw, int count, double correlation) {
  std::vector<double> cells;
  for (int i = 0; i < count; ++i) {
    const double common = 100 + std::sqrt(correlation) * draw.Normal();
    for (int j = 0; j < kPooledWidth; ++j)
      cells.push_back(common + std::sqrt(1 - correlation) * draw.Normal());
  }
  return cells;
}

}  // namespace

CalibrationOptions Together(int width) {
  CalibrationOptions options;
  for (int j = 0; j < width; ++j)
    options.detect.channels.push_back("d" + std::to_string(j));
  return options;
}

Array::Array(Draw& random, int width)
    : draw(random),
      gains(Draw::Of(width, [&](double) { return draw.Size(50, 150); })) {}

std::vector<double> Array::Rows(int count, const Dose& dose) {
  std::vector<double> cells;
  double beam = draw.Normal();
  for (int i = 0; i < count; ++i) {
    beam = beam / 2 + std::sqrt(0.75) * draw.Normal();
    for (int j = 0; j < width(); ++j) {
      const double spike = draw.Chance(0.01) ? draw.Shift(35, 40) : 0;
      cells.push_back(gains[j] *
                      ((1 + flicker * beam) * (dose ? dose(i, j) : 1) +
                       0.002 * (spike + draw.Normal())));
    }
  }
  return cells;
}

std::vector<Event> AnswerRows(Mode mode, int width,
                              const std::vector<double>& training,
                              const std::vector<double>& cells) {
  const CalibrationOptions options = Together(width);
  if (mode == Mode::kBatch) return Detect(cells, options.detect)->events;
  std::vector<Event> events =
      Scan(mode == Mode::kLearning ? LearningCalibration(options).value()
                                   : Trained(training, options),
           cells);
  std::erase_if(events, [](const Event& event) {
    return event.kind == EventKind::kWarning ||
           event.kind == EventKind::kRetraction;
  });
  return events;
}

bool ArrayScene::Run::IsToldBy(const std::vector<Event>& events) const {
  return std::ranges::equal(
      events, truths, [](const Event& event, const Truth& truth) {
        Diodes named;
        for (const NamedChannel& channel : event.channels)
          named.push_back(std::stoi(channel.name.substr(1)));
        std::ranges::sort(named);
        return event.kind == truth.kind &&
               std::abs(event.index - truth.index) <= truth.margin &&
               (!truth.common || event.common == truth.common) &&
               named == truth.channels.value_or(named);
      });
}

int ArrayScene::CountRight(Mode mode, uint64_t first_seed, int runs) const {
  int right = 0;
  for (int k = 0; k < runs; ++k) {
    Draw random(first_seed + k);
    Array array(random, width);
    const Run run = draw(array);
    const std::vector<double> training = array.Rows(kSceneRows);
    right += run.IsToldBy(AnswerRows(mode, width, training, run.cells)) ? 1 : 0;
  }
  return right;
}

std::vector<ArrayScene> ArrayScenes() {
  return {
      {"The beam steps by 5% to 30%", 32, BeamSteps, 9},
      {"The beam pauses", 32, BeamPauses, 9},
      {"The beam is gated four times", 16, BeamIsGated, 9},
      {"The beam drifts", 16, BeamDrifts, 8},
      {"The beam tilts by 0.2% to 2%", 32, BeamTilts, 9},
      {"The beam steps, and one diode with it by 2% more", 16, BeamAndDiode, 9},
      {"One diode moves by 0.4%", 32, DiodeShifts, 9},
      {"One diode moves by 0.4%", 4, DiodeShifts, 9},
      {"One moves by 0.4% to 3% in a steady beam", 16, DiodeShiftsAlone, 9},
      {"One moves by 0.4% to 3% in a steady beam", 3, DiodeShiftsAlone, 9},
      {"One diode dies", 32, DiodeDies, 9},
      {"One diode dies", 3, DiodeDies, 9},
      {"One diode drifts", 16, DiodeDrifts, 9},
      {"One reads zero, and then the beam steps", 8, DiodeReadsZero, 9},
      {"One sticks, and then the beam steps", 8, DiodeSticks, 9},
      {"One goes missing, and then the beam steps", 8, DiodeGoesMissing, 9},
      {"One grows noisy, and then the beam steps", 8, DiodeGrowsNoisy, 9},
  };
}

double FaintShift::MeanDelay(uint64_t first_seed, int runs) const {
  constexpr int kLead = 3000, kLongest = 500;
  Draw draw(first_seed);
  const Calibration calibration =
      Trained(CorrelatedRows(draw, 5000, correlation), Together(kPooledWidth));
  double sum = 0;
  for (int run = 0; run < runs; ++run) {
    std::vector<double> cells =
        CorrelatedRows(draw, kLead + kLongest, correlation);
    for (size_t i = kLead; i < kLead + kLongest; ++i) {
      for (size_t j = 0; j < shifts.size(); ++j)
        cells[i * kPooledWidth + j] += shifts[j];
    }
    int64_t delay = kLongest;
    for (const Event& event : Scan(calibration, cells)) {
      if (event.detected_at_index >= kLead)
        delay = std::min(delay, event.detected_at_index + 1 - kLead);
    }
    sum += static_cast<double>(delay);
  }
  return sum / runs;
}

std::vector<FaintShift> FaintShifts() {
  const std::vector<double> four(4, 0.5), all(kPooledWidth, 0.18);
  const std::vector<double> alternate = Draw::Of(kPooledWidth, [](double j) {
    return std::fmod(j, 2) == 0 ? 0.18 : -0.18;
  });
  return {{"One by 1", 0, {1}, 45},    {"Four by 0.5", 0, four, 85},
          {"All by 0.18", 0, all, 40}, {"All by ±0.18", 0, alternate, 95},
          {"One by 1", 0.8, {1}, 13},  {"Four by 0.5", 0.8, four, 20}};
}

}  // namespace bms
