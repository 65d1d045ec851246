// Helpers that several of the core's tests share.

#ifndef BMS_TESTS_CORE_SUPPORT_H_
#define BMS_TESTS_CORE_SUPPORT_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <limits>
#include <sstream>
#include <string>

#include "tests/accuracy/measures.h"

namespace bms {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

inline std::string Contents(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  EXPECT_TRUE(file) << path;
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

template <typename T>
std::string Refusal(const absl::StatusOr<T>& result) {
  return std::string(result.status().message());
}

// Normal noise that shifts once.
inline std::vector<double> OneStep(int count, int index, double shift,
                                   uint64_t seed = 1) {
  std::vector<double> values = NoiseAlone(Noise::kNormal, count, seed);
  for (int i = index; i < count; ++i) values[i] += shift;
  return values;
}

// The default calibration for normal noise. Its window is 16.
inline const Calibration& Steady() {
  static const Calibration calibration =
      Trained(NoiseAlone(Noise::kSpiked, 5000, 99));
  return calibration;
}

}  // namespace bms

#endif  // BMS_TESTS_CORE_SUPPORT_H_
