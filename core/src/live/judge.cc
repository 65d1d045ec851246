#include "live/judge.h"

#include <algorithm>
#include <cmath>

#include "events/noise_word.h"
#include "events/strokes.h"
#include "noise/change.h"
#include "noise/follow.h"

namespace bms {
namespace {

// From this z² on, a change of noise is allowed for, though it is not told yet.
constexpr double kSuspectBar = 12;
// A size of noise needs so many steps.
constexpr double kLeastNoiseSteps = 10;
// A change of noise waits so long, for the level to show whether it has moved.
constexpr double kNoiseWait = 192;
// The guard follows the noise, and moves the mean of skewed readings a little
// as it does. A longer level would show that as a change.
constexpr int64_t kLongestLevel = 24'576;
// The noise is surveyed again when its readings have grown by one part in so
// many.
constexpr int64_t kSurveysInAnAge = 4;
// What is unsettled is looked at so many times while its age doubles, and no
// more often than every so many readings.
constexpr int64_t kLooksInAnAge = 8;
constexpr int64_t kShortestPause = 8;

class Trial {
 public:
  Trial(const Scene& scene, const Describer& describer,
        const Settings& settings, bool closing, Belief& belief)
      : scene_(scene),
        track_(scene.track()),
        describer_(describer),
        settings_(settings),
        closing_(closing),
        belief_(belief),
        from_(track_.BoundFrom(std::max(
            belief.start, track_.Place(track_.size()) - kLongestLevel))),
        size_(track_.size()) {}

  Verdict Run() {
    if (from_ >= size_) return {};
    FollowSettledNoise();
    Gauge gauge(track_, {{0, belief_.noise}});
    std::vector<Piece> pieces = Fit(gauge);
    if (change_ && !MeasureLaterNoise(gauge, pieces))
      return std::move(verdict_);
    if (change_ && later_.sd > 0) {
      gauge.Add({change_->bound, later_});
      pieces = Fit(gauge);
    }
    const bool drifted = belief_.told.slope != 0;
    const Readout readout =
        ReadMoves(gauge, pieces, settings_.rules, closing_, belief_.told);
    for (const Move& move : readout.moves) Take(move);
    if (drifted && belief_.told.slope == 0)
      belief_.AddMove(
          {track_.Place(readout.settled), track_.Place(readout.settled)});
    belief_.start = std::max(belief_.start, track_.Place(readout.settled));
    belief_.piece_start =
        std::max(belief_.start, track_.Place(pieces.back().begin));
    belief_.piece_slope = pieces.back().slope() * track_.unit();
    if (readout.settled > from_) belief_.onset = kNever;
    if (readout.pending) {
      Await(*readout.pending, readout.due);
    } else if (change_ && readout.settled == from_) {
      TakeNoise(gauge, pieces);
    }
    if (change_) {
      LookAgain(track_.Place(change_->bound));
      if (change_->bound <= readout.settled + settings_.rules.settle())
        Adopt(later_);
    }
    return std::move(verdict_);
  }

 private:
  std::vector<Piece> Fit(const Gauge& gauge) const {
    std::vector<int> seeds;
    if (belief_.onset != kNever) seeds.push_back(track_.Bound(belief_.onset));
    return FitPieces(gauge, from_, size_, settings_.bars.change, seeds);
  }

  // A move bends the readings, which would pass for noise. So the new noise is
  // measured after the first of the large moves that the old one shows. Returns
  // false if too few readings have followed it.
  bool MeasureLaterNoise(const Gauge& gauge, std::span<const Piece> pieces) {
    const std::vector<Stroke> moves = JoinStrokes(
        gauge, pieces, settings_.bars.change, settings_.rules.shortest);
    double largest = 0;
    for (const Stroke& move : moves)
      largest = std::max(largest, std::abs(move.size));
    int from = change_->bound;
    for (const Stroke& move : moves) {
      if (2 * std::abs(move.size) < largest) continue;
      // Noise that is measured on a drift is measured about its slope.
      if (track_.Count(move.begin, move.end) >= kDriftReadings) break;
      from = std::max(from, move.end);
      change_->bound = std::max(change_->bound, move.begin);
      if (track_.Count(from, size_) >= settings_.rules.settle()) break;
      if (closing_) {
        change_.reset();
        return true;
      }
      verdict_.moving = true;
      verdict_.due = track_.Place(from) + settings_.rules.settle();
      belief_.onset = std::min(belief_.onset, track_.Place(move.begin));
      return false;
    }
    later_ = Follow(from, from, size_, Survey::kNone);
    const auto [less, more] = std::minmax(later_.sd, belief_.noise.sd);
    if (from > change_->bound && more < kLouder * less) change_.reset();
    return true;
  }

  NoiseCurve Follow(int from, int level, int to, Survey::Slopes slopes) const {
    const std::span<const double> raw = scene_.Raw(level);
    return FollowNoise(
        settings_.curve, track_,
        {from, to, level,
         raw.first(raw.size() - std::min(raw.size(), scene_.Raw(to).size())),
         slopes});
  }

  // A survey takes most of an examination's time, and gives much the same until
  // the readings have grown, or something has moved that may be wander.
  void FollowKnownNoise(int first, int level, int to) {
    const int64_t end = track_.Place(to);
    const int64_t fresh = end - belief_.surveyed;
    const bool due = belief_.surveyed <= track_.Place(first) ||
                     fresh * kSurveysInAnAge >= end - track_.Place(first) ||
                     (fresh > 0 && belief_.onset != kNever);
    NoiseCurve noise =
        Follow(due ? first : to, level, to, Survey::kUnlessClear);
    if (due) belief_.surveyed = end;
    if (!due) noise.lifts = belief_.noise.lifts;
    Adopt(noise);
  }

  // Noise that has vanished leaves nothing to judge by, so the last one stays.
  void Adopt(const NoiseCurve& noise) {
    belief_.stuck = noise.sd == 0;
    if (!belief_.stuck) belief_.noise = noise;
  }

  // The noise is measured before whatever is moving now, which it would
  // swallow, and afresh from where it seems to have changed. A change of noise
  // that came with the level needs no word of its own.
  void FollowSettledNoise() {
    int first = track_.BoundFrom(belief_.noise_start);
    const auto find = [&] {
      change_ =
          FindNoiseChange(track_, first, size_, belief_.noise, kSuspectBar);
      return change_ &&
             track_.Count(from_, change_->bound) < settings_.rules.settle();
    };
    if (find()) {
      first = change_->bound;
      if (change_->z2 >= settings_.bars.noise)
        belief_.noise_start = track_.Place(first);
      if (find()) {
        first = change_->bound;
        change_.reset();
      }
    }
    int to = belief_.onset == kNever ? size_ : track_.Bound(belief_.onset);
    if (change_) to = std::min(to, change_->bound);
    const int level = std::max(first, from_);
    if (level < to && track_.Steps(level + 1, to) >= kLeastNoiseSteps) {
      FollowKnownNoise(first, level, to);
    } else if (level < size_ && !change_ && first > from_ &&
               track_.Steps(level + 1, size_) >= kLeastNoiseSteps) {
      Adopt(Follow(first, level, size_, Survey::kNone));
    }
  }

  void Take(const Move& move) {
    const int64_t begin = track_.Place(move.begin);
    const bool goes_on = move.kind == EventKind::kDrift && move.end == size_;
    belief_.AddMove({begin, goes_on ? begin : track_.Place(move.end)});
    if (move.muted) return;
    verdict_.findings.push_back({describer_.OfMove(move, settings_.bars.change),
                                 move.kind == EventKind::kDrift
                                     ? begin
                                     : track_.Place(move.location.best)});
  }

  // The longer something has lasted, the less often it is looked at.
  void LookAgain(int64_t since) {
    const int64_t end = track_.Place(size_);
    verdict_.due =
        std::min(verdict_.due,
                 end + std::clamp<int64_t>((end - since) / kLooksInAnAge,
                                           kShortestPause, kDriftReadings));
  }

  void Await(const Move& move, int64_t due) {
    const int64_t begin = track_.Place(move.begin);
    belief_.onset = std::min(belief_.onset, begin);
    verdict_.moving = true;
    if (due > track_.Place(size_) && move.end < size_) {
      verdict_.due = due;
    } else {
      LookAgain(begin);
    }
    if (move.muted || move.begin == 0) return;
    Event warning = describer_.At(EventKind::kWarning, move.begin, move.z2,
                                  settings_.bars.warning);
    SetLevels(move.before, move.after, warning);
    verdict_.findings.push_back({std::move(warning), begin});
  }

  void TakeNoise(const Gauge& gauge, std::span<const Piece> pieces) {
    const NoiseChange change = *change_;
    const int bound = change.bound;
    if (change.z2 < settings_.bars.noise ||
        track_.Count(bound, size_) < (closing_ || later_.sd == 0
                                          ? settings_.rules.settle()
                                          : kNoiseWait))
      return;
    const Piece& piece =
        *std::ranges::upper_bound(pieces, bound, {}, &Piece::end);
    const NoiseWord word = WordForNoise(gauge, piece, change, settings_.rules);
    if (word.move) {
      belief_.told.place = track_.Place(bound);
      Take(*word.move);
    } else if (word.alone) {
      verdict_.findings.push_back(
          {describer_.OfNoise(piece.begin, change, piece.end,
                              settings_.bars.noise),
           track_.Place(bound)});
    }
    belief_.start = belief_.noise_start = track_.Place(bound);
    belief_.piece_start = std::max(belief_.piece_start, belief_.start);
    belief_.onset = kNever;
    Adopt(later_);
  }

  const Scene& scene_;
  const Track& track_;
  const Describer& describer_;
  const Settings& settings_;
  const bool closing_;
  Belief& belief_;
  const int from_;
  const int size_;
  std::optional<NoiseChange> change_;  // Within the unsettled points.
  NoiseCurve later_;                   // The noise after it.
  Verdict verdict_;
};

}  // namespace

Verdict Judge(const Scene& scene, const Describer& describer,
              const Settings& settings, bool closing, Belief& belief) {
  return Trial(scene, describer, settings, closing, belief).Run();
}

}  // namespace bms
