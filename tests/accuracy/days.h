// Simulated days of an instrument, put together at random from moves of 15
// noise deviations or more, and an audit of what was told about them.

#ifndef BMS_TESTS_ACCURACY_DAYS_H_
#define BMS_TESTS_ACCURACY_DAYS_H_

#include <cstdint>
#include <vector>

#include "bms/event.h"

namespace bms {

enum class Mode { kBatch, kCalibrated, kLearning };

// The events of every kind. Only kCalibrated uses the training.
std::vector<Event> Answer(Mode mode, const std::vector<double>& training,
                          const std::vector<double>& values);

struct Day {
  struct Move {
    int begin;
    int end;
    double before;
    double after;
  };

  // The training is another day of the same instrument. If the noise `turns`,
  // it takes another kind in the middle of the day.
  static Day Draw(uint64_t seed, bool turns);

  std::vector<double> training;
  std::vector<double> values;
  std::vector<Move> moves;
};

struct Audit {
  void Add(const Day& day, const std::vector<Event>& events);

  int moves = 0;
  int untold = 0;     // By no change or drift that goes its way.
  int misplaced = 0;  // With a level that is off by a third of the move.
  int late = 0;       // First told over 100 readings after its end.
  int others = 0;     // Changes and drifts of no move, or a third one.
  int worst_day = 0;  // The most others.
};

Audit AuditDays(Mode mode, bool turns, uint64_t first_seed, int count);

}  // namespace bms

#endif  // BMS_TESTS_ACCURACY_DAYS_H_
