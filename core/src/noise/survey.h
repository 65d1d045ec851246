// The differences of a track at each window of the ladder, without its moves.
// The noise curves of a training, a finished series and a stream all come from
// this.

#ifndef BMS_CORE_NOISE_SURVEY_H_
#define BMS_CORE_NOISE_SURVEY_H_

#include <array>
#include <cstdint>

#include "noise/curve.h"
#include "readings/track.h"

namespace bms {

class Survey {
 public:
  // What is taken out of d before it is squared.
  enum Slopes {
    kUnlessClear,  // Wander shows, but a steady drift does not.
    kNone,         // Second differences, for readings that may be on the move.
  };

  // Adds the points from `from` to `to`, whose noise has the given grain. A
  // move that the track was not told of stands out at some window, and is then
  // left out.
  void Add(const Track& track, int from, int to, double grain,
           Slopes slopes = kUnlessClear);

  // The windows at a rung that do not overlap, and the lift that they give if
  // there are any.
  double Windows(int rung) const {
    return rungs_[rung].count / (rung == 0 ? 1 : 2);
  }
  double Lift(int rung) const {
    return rungs_[rung].squares / rungs_[rung].count;
  }

  // The readings that were left out as being on the move.
  int64_t moving_count() const { return moving_count_; }

 private:
  // Each d is in units of what independent noise of the local power would make
  // it, so that loud stretches do not decide alone.
  struct Rung {
    double squares = 0;
    double count = 0;
    double size = 1;  // What d is usually.
  };

  std::array<Rung, NoiseCurve::kRungs> rungs_;
  int64_t moving_count_ = 0;
};

}  // namespace bms

#endif  // BMS_CORE_NOISE_SURVEY_H_
