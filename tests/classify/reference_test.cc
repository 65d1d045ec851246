// Son & Kim's formulas as printed, for one channel, with nothing left to
// chance: every training sample is visited, and W comes from quadrature.

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "tests/classify/checks.h"

namespace bms {
namespace {

using Sample = std::vector<double>;
using std::numbers::pi;

double Sum(const Sample& x) { return std::accumulate(x.begin(), x.end(), 0.0); }
double Average(const Sample& x) { return Sum(x) / x.size(); }

double V(const Sample& x) {
  const double mean = Average(x);
  double sum = 0;
  for (const double value : x) sum += (value - mean) * (value - mean);
  return sum;
}

// Equation (11).
double W(const Sample& x, const Sample& y) {
  const double n1 = x.size(), s1 = std::sqrt(V(x) / n1), mean1 = Average(x);
  const double n2 = y.size(), s2 = std::sqrt(V(y) / n2), mean2 = Average(y);
  if (n1 == 2 && n2 == 2) {  // A convolution of Cauchy densities.
    return pi * s1 * s2 * (s1 + s2) /
           (std::pow(mean1 - mean2, 2) + std::pow(s1 + s2, 2));
  }
  constexpr double kStep = 0.002;
  double sum = 0;
  for (int i = -10'000; i <= 10'000; ++i) {
    sum += std::pow(1 + std::pow((i * kStep - mean1) / s1, 2), -n1 / 2) *
           std::pow(1 + std::pow((i * kStep - mean2) / s2, 2), -n2 / 2);
  }
  return sum * kStep;
}

// Proposition 1 with p = 1: m_j / m_0 for j = 1, 2, 3.
std::array<double, 3> BayesFactors(const Sample& x, const Sample& y) {
  using std::pow, std::sqrt, std::tgamma;
  Sample all = x;
  all.insert(all.end(), y.begin(), y.end());
  const double r = x.size(), s = y.size(), n = r + s;
  const double m0 =
      tgamma((n - 1) / 2) / (sqrt(n) * pow(pi * V(all), (n - 1) / 2));
  const double m1 = tgamma((n - 2) / 2) /
                    (sqrt(r * s) * pow(pi * (V(x) + V(y)), (n - 2) / 2));
  const double m2 = W(x, y) * tgamma(r / 2) * tgamma(s / 2) /
                    (pow(pi * V(x), r / 2) * pow(pi * V(y), s / 2));
  const double m3 =
      tgamma((r - 1) / 2) * tgamma((s - 1) / 2) /
      (sqrt(r * s) * pow(pi * V(x), (r - 1) / 2) * pow(pi * V(y), (s - 1) / 2));
  return {m1 / m0, m2 / m0, m3 / m0};
}

std::vector<Sample> Pairs(const Sample& x) {
  std::vector<Sample> pairs;
  for (size_t i = 0; i < x.size(); ++i) {
    for (size_t k = 0; k < i; ++k) pairs.push_back({x[i], x[k]});
  }
  return pairs;
}

// Arithmetic, geometric and median.
std::array<double, 3> Averages(Sample x) {
  std::ranges::sort(x);
  double log_sum = 0;
  for (const double value : x) log_sum += std::log(value);
  return {Average(x), std::exp(log_sum / x.size()),
          (x[(x.size() - 1) / 2] + x[x.size() / 2]) / 2};
}

Sample Normalised(Sample x) {
  const double total = Sum(x);
  for (double& value : x) value /= total;
  return x;
}

// Equation (12), for each model.
std::array<Sample, 3> Locations(const Sample& readings) {
  std::array<Sample, 3> locations;
  for (auto r = readings.begin() + 2; r <= readings.end() - 2; ++r) {
    const std::array<double, 3> factors =
        BayesFactors({readings.begin(), r}, {r, readings.end()});
    for (int j = 0; j < 3; ++j) locations[j].push_back(factors[j]);
  }
  for (Sample& location : locations) location = Normalised(location);
  return locations;
}

// Equations (6) to (8), averaged over the places: by factor, then by model.
std::array<std::array<double, 3>, 3> IntrinsicFactors(const Sample& readings) {
  const int n = readings.size();
  std::array<std::array<double, 3>, 3> odds = {};
  for (int r = 2; r <= n - 2; ++r) {
    const Sample x(readings.begin(), readings.begin() + r);
    const Sample y(readings.begin() + r, readings.end());
    const std::array<double, 3> whole = BayesFactors(x, y);
    std::array<Sample, 3> training;
    for (const Sample& before : Pairs(x)) {
      for (const Sample& after : Pairs(y)) {
        const std::array<double, 3> factors = BayesFactors(before, after);
        for (int j = 0; j < 3; ++j) training[j].push_back(1 / factors[j]);
      }
    }
    for (int j = 0; j < 3; ++j) {
      const std::array<double, 3> averages = Averages(training[j]);
      for (int k = 0; k < 3; ++k)
        odds[k][j] += whole[j] * averages[k] / (n - 3);
    }
  }
  return odds;
}

TEST(Reference, AgreesOnTheLocations) {
  const Channels table = SimulateChannels(1, {{35}, {45, 0.5, 3}}, 1);
  const std::array<Sample, 3> expected = Locations(table.values);
  const Classification result = Classified(table);
  ExpectNear(result.mean_location.probabilities, expected[0], 1e-10);
  ExpectNear(result.covariance_location.probabilities, expected[1], 1e-3);
  ExpectNear(result.both_location.probabilities, expected[2], 1e-10);
}

TEST(Reference, AgreesOnTheIntrinsicFactors) {
  uint64_t seed = 0;
  for (const Regime after :
       {Regime{9}, Regime{9, 1.5}, Regime{9, 0, 3}, Regime{9, 3, 3}}) {
    SCOPED_TRACE(++seed);
    const Channels table = SimulateChannels(1, {{9}, after}, seed);
    const auto expected = IntrinsicFactors(table.values);
    const Classification result = Classified(table);
    const std::array found = {result.arithmetic, result.geometric,
                              result.median};
    for (int k = 0; k < 3; ++k) {
      EXPECT_NEAR(found[k].mean / found[k].none / expected[k][0], 1, 0.05);
      EXPECT_NEAR(found[k].both / found[k].none / expected[k][2], 1, 0.05);
      // Proposition 3 samples a heavy-tailed integrand from a normal density,
      // which misses part of each training sample's W.
      const double excess =
          found[k].covariance / found[k].none / expected[k][1];
      EXPECT_GT(excess, 1);
      EXPECT_LT(excess, 3);
    }
  }
}

}  // namespace
}  // namespace bms
