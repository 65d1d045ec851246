#include "tests/accuracy/days.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "tests/accuracy/draw.h"
#include "tests/accuracy/measures.h"

namespace bms {
namespace {

// From 0 to 1 as u is.
constexpr std::array<double (*)(double), 6> kPaths = {
    [](double u) { return u; },
    [](double u) { return u * u * u; },
    [](double u) { return std::sqrt(u); },
    [](double u) { return std::sin(u * std::numbers::pi / 2); },
    [](double u) { return (1 + std::erf(4 * u - 2) / std::erf(2)) / 2; },
    // A source that passes ever nearer, by the inverse square of its distance.
    [](double u) { return (std::pow(4 - 3 * u, -2) * 16 - 1) / 15; },
};

enum Kind {
  kLaplace,
  kUniform,
  kSkewed,
  kSpiky,
  kCounted,
  kRelative,
  kFiltered,
  kTwoTones,
  kRounded,
  kKindCount
};

// Noise of deviation Sd(level).
class Instrument {
 public:
  explicit Instrument(Draw& draw)
      : kind_(static_cast<Kind>(draw.Whole(0, kKindCount - 1))),
        share_(draw.Size(0.001, 0.01)),
        memory_(1 - draw.Size(0.1, 0.6)),
        period_(draw.Size(4, 30)) {}

  double Sd(double level) const {
    return kind_ == kCounted    ? std::sqrt(level)
           : kind_ == kRelative ? share_ * level
                                : 1;
  }

  double Read(Draw& draw, double level, double i) {
    const double z = draw.Normal();
    switch (kind_) {
      case kLaplace:
        return level + std::log(std::erfc(std::abs(z) / std::numbers::sqrt2)) *
                           std::copysign(std::numbers::sqrt2 / 2, z);
      case kUniform:
        return level + std::erf(z / std::numbers::sqrt2) * std::numbers::sqrt3;
      case kSkewed:
        return level + (std::exp(z / 2) - 1.133) / 0.604;
      case kSpiky:
        return level + z + (draw.Chance(0.02) ? draw.Shift(10, 1000) : 0);
      case kCounted:
        return draw.Counts(1, [&](double) { return level; })[0];
      case kFiltered:
        state_ = memory_ * state_ + std::sqrt(1 - memory_ * memory_) * z;
        return level + 0.9 * state_ + 0.44 * draw.Normal();
      case kTwoTones:
        return level + 0.7 * (z + std::sin(i * 6.3 / period_) +
                              std::sin(i * 2.3 / period_));
      case kRounded:
        return 2 * std::round((level + 0.8 * z) / 2);
      default:
        return level + Sd(level) * z;
    }
  }

 private:
  Kind kind_;
  double share_;
  double memory_;
  double period_;
  double state_ = 0;
};

Day DrawOne(Draw& draw, Instrument early, Instrument late) {
  Day day;
  const double first_level = draw.Size(50, 2000);
  std::vector<double> levels(draw.Whole(250, 800), first_level);
  const auto move = [&](double to, int length) {
    const double from = levels.back();
    const auto path = kPaths[draw.Whole(0, kPaths.size() - 1)];
    const int begin = static_cast<int>(levels.size());
    day.moves.push_back({begin, begin + length, from, to});
    for (int i = 1; i <= length + 1; ++i)
      levels.push_back(std::lerp(from, to, path(i / (length + 1.0))));
  };
  const auto length = [&] { return static_cast<int>(draw.Size(4, 200)); };
  size_t turn = 0;
  for (int k = 0; k < 6; ++k) {
    const double from = levels.back();
    const auto sd = [&](double level) {
      return std::max(early.Sd(level), late.Sd(level));
    };
    double to = from;
    while (to < 10 || std::abs(to - from) < 15 * sd(std::max(from, to)))
      to = from + draw.Shift(15, 400) * sd(from);
    const int shape = draw.Whole(0, 5);
    move(to, shape == 0 ? 0 : shape < 4 ? length() : 20 + length());
    // A climb that ends in a fall, and a bump.
    if (shape >= 4) move(from, shape == 4 ? 0 : 20 + length());
    const int rest = static_cast<int>(draw.Size(100, 1200));
    if (k == 2) turn = levels.size() + draw.Whole(0, rest);
    levels.resize(levels.size() + rest, levels.back());
  }
  for (size_t i = 0; i < levels.size(); ++i)
    day.values.push_back((i < turn ? early : late).Read(draw, levels[i], i));
  return day;
}

}  // namespace

std::vector<Event> Answer(Mode mode, const std::vector<double>& training,
                          const std::vector<double>& values) {
  if (mode == Mode::kBatch) return Detect(values)->events;
  return Scan(
      mode == Mode::kLearning ? LearningCalibration() : Trained(training),
      values);
}

Day Day::Draw(uint64_t seed, bool turns) {
  bms::Draw draw(seed);
  const Instrument early(draw);
  const Instrument other(draw);
  Day day = DrawOne(draw, early, turns ? other : early);
  day.training = DrawOne(draw, early, early).values;
  return day;
}

void Audit::Add(const Day& day, const std::vector<Event>& events) {
  constexpr int kMargin = 15;
  std::vector<Event> left;
  for (const Event& event : events) {
    if (event.kind == EventKind::kChange || event.kind == EventKind::kDrift)
      left.push_back(event);
  }
  for (const Day::Move& move : day.moves) {
    const double size = move.after - move.before;
    std::vector<Event> own;
    std::erase_if(left, [&](const Event& event) {
      if (own.size() == 2 || event.shift * size <= 0 ||
          event.index < move.begin - kMargin ||
          event.index > move.end + kMargin)
        return false;
      own.push_back(event);
      return true;
    });
    ++moves;
    if (own.empty()) {
      ++untold;
      continue;
    }
    late += own[0].detected_at_index > move.end + 100 ? 1 : 0;
    misplaced += std::max(std::abs(own[0].level_before - move.before),
                          std::abs(own.back().level_after - move.after)) >
                         std::abs(size) / 3
                     ? 1
                     : 0;
  }
  others += static_cast<int>(left.size());
  worst_day = std::max(worst_day, static_cast<int>(left.size()));
}

Audit AuditDays(Mode mode, bool turns, uint64_t first_seed, int count) {
  Audit audit;
  for (int i = 0; i < count; ++i) {
    const Day day = Day::Draw(first_seed + i, turns);
    audit.Add(day, Answer(mode, day.training, day.values));
  }
  return audit;
}

}  // namespace bms
