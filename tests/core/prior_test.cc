#include "bms/prior.h"

#include <cmath>
#include <cstdio>

#include "bms/names.h"
#include "tests/core/support.h"

namespace bms {
namespace {

TEST(Prior, AgreesWithThirtyDigitQuadrature) {
  std::istringstream table(Contents("core/data/log-bayes-factor.csv"));
  std::string line;
  std::getline(table, line);
  int rows = 0;
  for (; std::getline(table, line); ++rows) {
    const size_t first = line.find(',');
    Prior prior;
    prior.family = FromName<PriorFamily>(line.substr(0, first)).value();
    const char* parameters = &line[first + 1];
    ASSERT_GT(std::sscanf(parameters, "omega=%lf", &prior.omega) +
                  std::sscanf(parameters, "v=%d", &prior.v) +
                  std::sscanf(parameters, "q=%lf nu=%lf s=%lf", &prior.q,
                              &prior.nu, &prior.s),
              0);
    double m = 0;
    double d = 0;
    double expected = 0;
    ASSERT_EQ(std::sscanf(&line[line.find(',', first + 1)], ",%lf,%lf,%lf", &m,
                          &d, &expected),
              3);
    EXPECT_NEAR(LogBayesFactor(prior, d, m), expected,
                1e-8 * std::max(1.0, std::abs(expected)))
        << line;
  }
  EXPECT_EQ(rows, 120);
}

TEST(Prior, RisesWithTheShiftAndStaysFiniteOverTheWholeRange) {
  const std::vector<Prior> priors = {
      {},
      {.q = 0.1, .nu = 0.01, .s = 0.5},
      {.q = 10, .nu = 100, .s = 20},
      {.q = 0.1, .nu = 100, .s = 20},
      {.q = 10, .nu = 0.01, .s = 0.5},
      {.family = PriorFamily::kMoment, .v = 20},
      {.family = PriorFamily::kLocal, .omega = 1e-3}};
  for (const Prior& prior : priors) {
    for (const double m : {1e-3, 2.0, 1e3, 1e7, 1e12}) {
      double previous = LogBayesFactor(prior, 0, m);
      for (const double d :
           {1e-300, 1e-6, 0.01, 0.3, 1.0, 3.0, 50.0, 1e4, 1e12, 1e100, 1e308}) {
        const double score = LogBayesFactor(prior, d, m);
        ASSERT_TRUE(std::isfinite(score)) << prior.q << " " << m << " " << d;
        EXPECT_GE(score, previous - 1e-7 * std::max(1.0, std::abs(previous)))
            << prior.q << " " << m << " " << d;
        EXPECT_EQ(score, LogBayesFactor(prior, -d, m));
        previous = score;
      }
    }
  }
}

TEST(Prior, NamesAnAbsurdParameter) {
  EXPECT_THAT(Validate(Prior{.s = 1e9}).ToString(),
              HasSubstr("s is 1e+09, but must be from 0.5 to 20"));
  EXPECT_THAT(Validate(Prior{.nu = kMissing}).ToString(),
              HasSubstr("nu is nan"));
  EXPECT_THAT(
      Validate(Prior{.family = PriorFamily::kLocal, .omega = 0}).ToString(),
      HasSubstr("omega is 0"));
}

}  // namespace
}  // namespace bms
