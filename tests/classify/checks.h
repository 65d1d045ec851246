#ifndef BMS_TESTS_CLASSIFY_CHECKS_H_
#define BMS_TESTS_CLASSIFY_CHECKS_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <utility>
#include <vector>

#include "bms/classify.h"
#include "tests/classify/channels.h"

namespace bms {

using ::testing::HasSubstr;

inline Classification Classified(const Channels& table,
                                 const ClassifyOptions& options = {}) {
  absl::StatusOr<Classification> result =
      Classify(table.values, table.names, options);
  EXPECT_TRUE(result.ok()) << result.status();
  return std::move(result).value_or(Classification());
}

inline std::string Refusal(const Channels& table,
                           const ClassifyOptions& options = {}) {
  const absl::Status status =
      Classify(table.values, table.names, options).status();
  EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument);
  return std::string(status.message());
}

using Changes = std::vector<std::pair<int64_t, ChangeModel>>;

inline Changes ChangesOf(const Classification& result) {
  Changes changes;
  for (const ClassifiedChange& change : result.changes)
    changes.emplace_back(change.index, change.model);
  return changes;
}

inline void ExpectNear(const ModelPosterior& a, const ModelPosterior& b,
                       double tolerance) {
  EXPECT_NEAR(a.none, b.none, tolerance);
  EXPECT_NEAR(a.mean, b.mean, tolerance);
  EXPECT_NEAR(a.covariance, b.covariance, tolerance);
  EXPECT_NEAR(a.both, b.both, tolerance);
}

inline void ExpectNear(const std::vector<double>& a,
                       const std::vector<double>& b, double tolerance) {
  ASSERT_EQ(a.size(), b.size());
  for (size_t i = 0; i < a.size(); ++i)
    EXPECT_NEAR(a[i], b[i], tolerance) << "element " << i;
}

}  // namespace bms

#endif  // BMS_TESTS_CLASSIFY_CHECKS_H_
