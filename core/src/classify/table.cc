#include "classify/table.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

#include "classify/posterior.h"
#include "classify/scatter.h"
#include "classify/spikes.h"
#include "fmt/core.h"
#include "readings/places.h"

namespace bms::classify {
namespace {

Eigen::MatrixXd Gather(std::span<const double> values, size_t channel_count,
                       std::span<const int64_t> indices) {
  Eigen::MatrixXd rows(channel_count, indices.size());
  double* cell = rows.data();
  for (const int64_t index : indices) {
    for (const double value :
         values.subspan(index * channel_count, channel_count)) {
      *cell++ = std::clamp(value, -kLargestReading, kLargestReading);
    }
  }
  return rows;
}

void LeaveOutSpikes(Table& table) {
  const std::vector<bool> spikes = FindSpikes(table.rows);
  size_t kept = 0;
  for (size_t place = 0; place < spikes.size(); ++place) {
    if (spikes[place]) {
      table.spike_indices.push_back(table.indices[place]);
    } else {
      table.rows.col(kept) = table.rows.col(place);
      table.indices[kept++] = table.indices[place];
    }
  }
  table.rows.conservativeResize(Eigen::NoChange, kept);
  table.indices.resize(kept);
}

absl::Status TooFewRows(std::span<const double> values,
                        std::span<const std::string> channels,
                        const Table& table, int64_t least) {
  const int64_t complete = table.rows.cols();
  const size_t p = channels.size();
  std::string message = fmt::format(
      "classifying {} channel{} needs at least {} complete rows, but there {} "
      "{}",
      p, p == 1 ? "" : "s", least, complete == 1 ? "is" : "are", complete);
  if (!table.spike_indices.empty()) {
    message += fmt::format(", not counting {} with a spike",
                           table.spike_indices.size());
  }
  std::vector<int64_t> missing(p);
  for (size_t i = 0; i < values.size(); ++i)
    missing[i % p] += !std::isfinite(values[i]);
  if (const auto worst = std::ranges::max_element(missing); *worst > 0) {
    message += fmt::format("; column \"{}\" is missing in {} of {} rows",
                           channels[worst - missing.begin()], *worst,
                           values.size() / p);
  }
  return absl::InvalidArgumentError(message);
}

absl::Status PassOverConstants(std::span<const std::string> channels,
                               Table& table) {
  for (size_t k = 0; k < channels.size(); ++k) {
    if (table.rows.row(k).minCoeff() == table.rows.row(k).maxCoeff()) {
      table.constant_channels.push_back(channels[k]);
    } else {
      table.rows.row(table.channels.size()) = table.rows.row(k);
      table.channels.push_back(channels[k]);
    }
  }
  if (table.channels.empty()) {
    return absl::InvalidArgumentError(fmt::format(
        "column \"{}\" is {} in every complete row, {}so neither its level nor "
        "its noise changed",
        channels[0], table.rows(0, 0),
        channels.size() > 1 ? "and no other column varies, " : ""));
  }
  table.rows.conservativeResize(table.channels.size(), Eigen::NoChange);
  return absl::OkStatus();
}

// A channel that stands still has no variance, which no normal model allows.
// Its readings are known only to their last digit, so they are spread over that
// digit: over most of it, to keep neighbouring values apart. A few ties need
// none of this, as the samples that they make singular are passed over.
void BreakTies(Eigen::MatrixXd& rows, Eigen::Index channel,
               std::mt19937_64& random) {
  constexpr double kSpread = 0.8;
  auto readings = rows.row(channel);
  double resolution = std::numeric_limits<double>::infinity();
  int64_t run = 1;
  int64_t longest_run = 1;
  for (Eigen::Index i = 1; i < readings.size(); ++i) {
    const double step = std::abs(readings[i] - readings[i - 1]);
    if (step > 0) resolution = std::min(resolution, step);
    run = step > 0 ? 1 : run + 1;
    longest_run = std::max(longest_run, run);
  }
  if (longest_run < 2 * LeastSide(rows)) return;
  for (double& reading : readings) {
    reading += kSpread * resolution * (std::ldexp(random(), -64) - 0.5);
  }
}

}  // namespace

absl::StatusOr<Table> MakeTable(std::span<const double> values,
                                std::span<const std::string> channels,
                                const ClassifyOptions& options) {
  const size_t p = channels.size();
  if (values.size() % p != 0) {
    return absl::InvalidArgumentError(fmt::format(
        "{} cells do not make whole rows of {} channels", values.size(), p));
  }
  Table table;
  for (size_t index = 0; index < values.size() / p; ++index) {
    if (std::ranges::all_of(values.subspan(index * p, p),
                            [](double cell) { return std::isfinite(cell); })) {
      table.indices.push_back(index);
    }
  }
  table.rows = Gather(values, p, table.indices);
  if (!options.keep_spikes) LeaveOutSpikes(table);
  if (const int64_t least = 2 * LeastSide(table.rows);
      table.rows.cols() < least) {
    return TooFewRows(values, channels, table, least);
  }
  if (absl::Status status = PassOverConstants(channels, table); !status.ok())
    return status;
  for (auto readings : table.rows.rowwise()) {
    // Scaling by a power of two is exact, and keeps squares in range.
    const int exponent = std::ilogb(readings.cwiseAbs().maxCoeff());
    for (double& reading : readings) reading = std::ldexp(reading, -exponent);
  }
  if (const auto k = Scatter(table.rows).DependentChannel()) {
    return absl::InvalidArgumentError(
        fmt::format("column \"{}\" is a linear combination of the columns "
                    "before it; leave it out",
                    table.channels[*k]));
  }
  std::mt19937_64 random(~options.seed);  // Not the sampler's sequence.
  for (Eigen::Index k = 0; k < table.rows.rows(); ++k)
    BreakTies(table.rows, k, random);
  return table;
}

Moments MomentsOf(std::span<const double> values, size_t channel_count,
                  std::span<const int64_t> indices) {
  const Scatter scatter(Gather(values, channel_count, indices));
  const Eigen::MatrixXd covariance =
      scatter.factor().lazyProduct(scatter.factor().transpose()) /
      (scatter.count() - 1.0);
  return {scatter.count(),
          {scatter.mean().data(), scatter.mean().data() + channel_count},
          {covariance.data(), covariance.data() + covariance.size()}};
}

}  // namespace bms::classify
