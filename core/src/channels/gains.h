// How each channel follows the common part, as a training shows it.

#ifndef BMS_CORE_CHANNELS_GAINS_H_
#define BMS_CORE_CHANNELS_GAINS_H_

#include <span>
#include <string>
#include <vector>

#include "bms/calibration.h"

namespace bms {

// Each training holds whole rows. Sets all but the own parts' calibrations.
std::vector<Channel> MeasureGains(std::span<const std::vector<double>> training,
                                  std::span<const std::string> names);

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_GAINS_H_
