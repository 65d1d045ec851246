#include "calibration/noise_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "calibration/steady.h"
#include "differences.h"
#include "guard.h"

namespace bms {
namespace {

constexpr size_t kSampleSize = 20'000;

double NormalDensity(double z) {
  return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
}

double NormalCdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

// The cumulant generating function of a sample, and its first two derivatives.
struct Cumulants {
  Cumulants(std::span<const double> sample, double tilt) {
    double top = 0;
    for (const double x : sample) top = std::max(top, tilt * x);
    double total = 0;
    for (const double x : sample) {
      const double weight = std::exp(tilt * x - top);
      total += weight;
      slope += weight * x;
      bend += weight * x * x;
    }
    value = top + std::log(total / static_cast<double>(sample.size()));
    slope /= total;
    bend = std::max(bend / total - slope * slope, 0.0);
  }

  double value = 0;
  double slope = 0;
  double bend = 0;
};

// The least x from 1e-6 to 1e3 for which `reached` holds, to six digits.
template <typename Reached>
double Bisect(Reached reached) {
  double low = 1e-6;
  double high = 1e3;
  while (high > low * (1 + 1e-6)) {
    const double middle = std::sqrt(low * high);
    (reached(middle) ? high : low) = middle;
  }
  return high;
}

// Crossings come in clumps, and a clump is one event. This is the number of
// clumps for each place beyond z, with Siegmund's correction for discrete
// steps.
double ClumpShare(int window, double z) {
  const double decorrelation = 1.5 / window;  // Of neighbouring differences.
  const double x = z * std::sqrt(2 * decorrelation) / 2;
  const double overshoot =
      (NormalCdf(x) - 0.5) / x / (x * NormalCdf(x) + NormalDensity(x));
  return std::min(1.0, z * z * decorrelation * overshoot);
}

// The noise of the loudest segment that is surely louder than the average, or
// 0. A stream may stay at that level, so the false alarms must be reckoned
// there.
double LoudestSd(std::span<const Fit> fits, double average_sd) {
  double loudest = 0;
  for (const Fit& fit : fits) {
    for (size_t k = 0; k <= fit.selection.changes.size(); ++k) {
      const std::span<const double> segment = fit.RawSegment(k);
      const double sd = MeasureNoise(segment).sd;
      if (sd > average_sd * (1 + 5 / std::sqrt(segment.size())))
        loudest = std::max(loudest, sd);
    }
  }
  return loudest;
}

}  // namespace

NoiseModel::NoiseModel(std::span<const Fit> fits, double least_sd,
                       double spike_limit) {
  size_t total = 0;
  for (const Fit& fit : fits) total += fit.raw.size();
  const size_t stride = (total / kSampleSize) | 1;
  double squares = 0;
  double products = 0;
  size_t seen = 0;
  for (const Fit& fit : fits) {
    const SteadyReadings steady = SteadyReadings::Of(fit);
    burst_count_ += steady.burst_count;
    for (const auto& [begin, end, level] : steady.stretches) {
      std::vector<double>& run = runs_.emplace_back();
      for (int64_t i = begin; i < end; ++i) {
        const double residual = fit.values()[i] - level;
        squares += residual * residual;
        if (i > begin) products += residual * run.back();
        run.push_back(residual);
        if (seen++ % stride == 0) {
          sample_.push_back(residual);
          raw_sample_.push_back(fit.raw[i] - level);
        }
      }
    }
  }
  if (sample_.empty()) sample_ = raw_sample_ = {0};
  count_ = std::max(
      1.0, static_cast<double>(seen) - static_cast<double>(runs_.size()));
  sd_ = std::max(std::sqrt(squares / count_), least_sd);
  loudest_sd_ = LoudestSd(fits, sd_);
  spike_limit_ = spike_limit / sd_;
  if (sd_ > least_sd) correlation_ = std::clamp(products / squares, 0.0, 0.99);
  for (std::vector<double>& run : runs_) {
    for (double& residual : run) residual /= sd_;
  }
  for (double& residual : sample_) residual /= sd_;
  for (double& residual : raw_sample_) residual /= sd_;
}

double NoiseModel::effective_count() const {
  return count_ / LongRunFactor(correlation_);
}

double NoiseModel::DifferenceSd(int window) const {
  return std::max(AverageDifferenceSd(window),
                  loudest_sd_ * std::sqrt(2.0 / window));
}

double NoiseModel::AverageDifferenceSd(int window) const {
  // A first-order autoregression needs few readings, and is usually enough.
  double modelled = 2.0 * window;
  double power = 1;
  for (int lag = 1; lag < 2 * window; ++lag) {
    power *= correlation_;
    modelled +=
        2 * power * (lag <= window ? 2 * window - 3 * lag : lag - 2 * window);
  }
  // The differences themselves overrule it where they are clearly larger, as
  // with slow wander under white noise, or far smaller, as with smooth
  // readings.
  double squares = 0;
  double count = 0;
  std::vector<double> differences;
  for (const std::vector<double>& run : runs_) {
    if (std::ssize(run) < 2 * int64_t{window}) continue;
    differences.resize(run.size() - 2 * static_cast<size_t>(window) + 1);
    WindowDifferences(&run[window], window, window, 1, differences);
    for (const double difference : differences)
      squares += difference * difference;
    count += static_cast<double>(differences.size());
  }
  const double error = std::sqrt(window / (1.5 * count + window));
  const double doubt = 1 + 5 * error;
  if (squares > modelled * count * doubt ||
      (squares > 0 && 2 * squares * doubt < modelled * count)) {
    return sd_ * std::sqrt(squares / count) / window * (1 + error);
  }
  return sd_ * std::sqrt(modelled) / window *
         (1 + std::sqrt(1.5 / (count_ + 1)));
}

// A saddlepoint approximation for the sum of a window of residuals less
// another. A sample has no values beyond its extremes, so a normal tail is the
// floor.
NoiseModel::Tail NoiseModel::TailAt(int window, double tilt) const {
  // In a window that strays, the guard's median strays too, and lets through
  // readings that it would otherwise have cut down. With skewed noise that
  // makes most of the false alarms.
  const auto strayed = [&](double signed_tilt) {
    const double median = Cumulants(sample_, signed_tilt).slope;
    std::vector<double> passed = sample_;
    for (size_t i = 0; i < passed.size(); ++i) {
      const double raw = raw_sample_[i];
      if (raw == passed[i]) continue;
      const double guarded = Guard::Tame(raw, median, spike_limit_);
      if ((guarded - passed[i]) * signed_tilt > 0) passed[i] = guarded;
    }
    return Cumulants(passed, signed_tilt);
  };
  const Cumulants up = strayed(tilt);
  const Cumulants down = strayed(-tilt);
  const double sum = window * (up.slope - down.slope);
  const double exponent = tilt * sum - window * (up.value + down.value);
  const double spread = tilt * std::sqrt(window * (up.bend + down.bend));
  const double beyond = std::exp(-exponent) /
                        std::max(2.0, spread * std::sqrt(2 * std::numbers::pi));
  return {sum / std::sqrt(2.0 * window), beyond};
}

double NoiseModel::FalseAlarmRate(int window, double threshold) const {
  const double z = threshold / DifferenceSd(window);
  const Tail tail = TailAt(
      window, Bisect([&](double tilt) { return TailAt(window, tilt).z >= z; }));
  const double beyond = std::max(tail.z >= z ? tail.beyond : 0, NormalCdf(-z));
  return std::min(2 * beyond * ClumpShare(window, std::max(z, 1.0)),
                  1.0 / window);
}

double NoiseModel::Threshold(int window, double rate) const {
  const auto within = [&](double z, double beyond) {
    return 2 * beyond * ClumpShare(window, std::max(z, 1.0)) <= rate;
  };
  const double normal =
      Bisect([&](double z) { return within(z, NormalCdf(-z)); });
  const double tilt = Bisect([&](double t) {
    const Tail tail = TailAt(window, t);
    return within(tail.z, tail.beyond);
  });
  return std::max(normal, TailAt(window, tilt).z) * DifferenceSd(window);
}

// A cumulative sum passes h at a rate below exp(−θ h), where θ > 0 makes the
// mean of exp(θ step) equal to 1.
double NoiseModel::WarningLimit(int window, double slack, double clip,
                                double rate) const {
  const double widening = std::pow(DifferenceSd(window) / sd_, 2) * window / 2;
  double least_tilt = 2 * slack / sd_;  // That of normal noise.
  for (const double sign : {1, -1}) {
    std::vector<double> steps = raw_sample_;
    for (double& step : steps) {
      step = std::clamp(sign * step, -clip / sd_, clip / sd_) - slack / sd_;
    }
    least_tilt = std::min(least_tilt, Bisect([&](double tilt) {
                            return Cumulants(steps, tilt).value > 0;
                          }));
  }
  return std::log(2 / rate) / least_tilt * sd_ * widening;
}

}  // namespace bms
