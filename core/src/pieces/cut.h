// A change in a finished series, as it passes from stage to stage.

#ifndef BMS_CORE_PIECES_CUT_H_
#define BMS_CORE_PIECES_CUT_H_

#include <cstdint>

namespace bms {

struct Cut {
  static Cut At(int64_t place) { return {place, place, place}; }

  int64_t place = 0;
  // A soft edge's readings, which belong to neither level. A step has none.
  int64_t begin = 0;
  int64_t end = 0;
  // For an edge that stands out from its flanks, its width at half height in
  // the shortest window that shows it. Otherwise 0.
  int64_t width = 0;
  bool soft = false;  // That width is well above the window.
  double z2 = 0;
  double log_bayes_factor = 0;
  double posterior = 0;
};

}  // namespace bms

#endif  // BMS_CORE_PIECES_CUT_H_
