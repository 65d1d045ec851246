#include "channels/training.h"

#include <cmath>

#include "bms/channels.h"
#include "calibration/calibrate.h"
#include "channels/gains.h"
#include "channels/splitter.h"
#include "fmt/core.h"
#include "readings/places.h"
#include "readings/scale.h"

namespace bms {
namespace {

// For each part, a series from each training.
std::vector<std::vector<std::vector<double>>> SplitTraining(
    std::span<const std::vector<double>> training,
    std::span<const Channel> channels) {
  const size_t width = channels.size();
  std::vector<std::vector<std::vector<double>>> series(width + 1);
  for (const std::span<const double> cells : training) {
    for (auto& part : series) part.emplace_back().reserve(cells.size() / width);
    Splitter splitter(channels);
    for (size_t i = 0; i < cells.size(); i += width) {
      const std::span<const double> parts =
          splitter.Split(cells.subspan(i, width));
      for (size_t k = 0; k <= width; ++k) series[k].back().push_back(parts[k]);
    }
  }
  return series;
}

bool AnyMoves(std::span<const Channel> channels) {
  return std::ranges::any_of(
      channels, [](const Channel& channel) { return channel.spread > 0; });
}

std::vector<double> Present(std::span<const double> values) {
  std::vector<double> present;
  std::ranges::copy_if(values, std::back_inserter(present),
                       [](double x) { return std::isfinite(x); });
  return present;
}

// The level that some values begin with.
double FirstLevel(std::span<const double> values) {
  constexpr size_t kMostFirst = 200;
  constexpr size_t kFirstOf = 10;
  return values.empty() ? 0
                        : Median(values.first(std::clamp<size_t>(
                              values.size() / kFirstOf, 1, kMostFirst)));
}

void Summarise(Calibration& calibration) {
  CalibrationSummary& summary = calibration.summary;
  std::vector<double> shifts;
  for (Channel& channel : calibration.channels) {
    if (!channel.own.learns) {
      shifts.push_back(channel.own.summary.smallest_shift);
    } else if (channel.spread == 0) {
      summary.cautions.push_back(fmt::format(
          "Channel '{}' is {} throughout, and is left out of the common part.",
          channel.name, channel.missing_share == 1 ? "empty" : "constant"));
    }
    channel.own.summary = {};
  }
  summary.false_alarms_per_million = calibration.false_alarm_budget;
  summary.text += fmt::format(
      " All this is of the common part of {} channels, which has a third of "
      "the false-alarm budget.",
      calibration.channels.size());
  if (!shifts.empty())
    summary.text += fmt::format(
        " A typical channel's own shifts are found from about {:.3g}.",
        std::max(Median(shifts), 2 * calibration.least_shift));
}

}  // namespace

absl::Status CheckWholeRows(size_t cell_count, size_t width) {
  if (cell_count % width == 0) return absl::OkStatus();
  return absl::InvalidArgumentError(fmt::format(
      "there are {} values, which are not whole rows of {} channels; give each "
      "row a value for every channel, or NaN for one that is missing",
      cell_count, width));
}

absl::StatusOr<Calibration> CalibrateChannels(
    std::span<const std::vector<double>> training,
    const CalibrationOptions& options) {
  const std::vector<std::string>& names = options.detect.channels;
  if (options.detect.profile == Profile::kPaper) {
    return absl::InvalidArgumentError(
        "the paper profile judges one series; use the robust profile for "
        "channels");
  }
  const absl::StatusOr<Calibration> wishes = LearningCalibration(options);
  if (!wishes.ok()) return wishes.status();
  for (const std::vector<double>& cells : training) {
    if (absl::Status status = CheckWholeRows(cells.size(), names.size());
        !status.ok())
      return status;
  }
  std::vector<Channel> channels = MeasureGains(training, names);
  if (!AnyMoves(channels)) {
    return absl::InvalidArgumentError(
        "every channel is constant or empty, so the training has no noise to "
        "set a threshold by; train on rows that differ");
  }
  const auto series = SplitTraining(training, channels);

  size_t done = 0;
  CalibrationOptions each = options;
  each.detect.change_count.reset();
  if (options.detect.progress) {
    each.detect.progress = [&](double fraction) {
      return options.detect.progress((static_cast<double>(done) + fraction) /
                                     static_cast<double>(series.size()));
    };
  }
  each.false_alarms_per_million = BudgetShare(wishes->false_alarm_budget);
  absl::StatusOr<Calibration> calibration =
      CalibrateSeries(series.back(), each);
  if (!calibration.ok()) return calibration;
  each.false_alarms_per_million =
      BudgetShare(wishes->false_alarm_budget, names.size());
  each.min_shift = each.detect.min_shift = std::nullopt;
  for (Channel& channel : channels) {
    const absl::StatusOr<Calibration> own =
        CalibrateSeries(series[done++], each);
    if (absl::IsCancelled(own.status())) return own.status();
    channel.own = own.value_or(LearningCalibration());
  }
  calibration->false_alarm_budget = wishes->false_alarm_budget;
  calibration->channels = std::move(channels);
  Summarise(*calibration);
  if (absl::Status status = Validate(*calibration); !status.ok()) return status;
  return calibration;
}

absl::StatusOr<Parts> SplitRows(const Calibration& calibration,
                                std::span<const double> cells) {
  const std::vector<std::string> names = ChannelNames(calibration);
  absl::Status status = ValidateChannels(names);
  if (status.ok()) status = CheckWholeRows(cells.size(), names.size());
  if (!status.ok()) return status;
  const std::vector<double> rows(cells.begin(), cells.end());
  const std::vector<Channel> channels = calibration.learns
                                            ? MeasureGains({&rows, 1}, names)
                                            : calibration.channels;
  auto series = SplitTraining({&rows, 1}, channels);
  Parts parts = {
      std::move(series.back()[0]), std::vector<double>(cells.size()), {}};
  for (size_t j = 0; j < names.size(); ++j) {
    const std::vector<double>& own = series[j][0];
    const std::vector<double> present = Present(own);
    const double level =
        calibration.learns ? FirstLevel(present) : channels[j].level;
    for (size_t i = 0; i < own.size(); ++i)
      parts.own[i * names.size() + j] = own[i] - level;
    parts.noise_sd.push_back(channels[j].own.ladder.empty()
                                 ? StepSd(present, Quantum(present))
                                 : channels[j].own.noise_sd);
  }
  for (size_t i = 0; !AnyMoves(channels) && i < parts.common.size(); ++i) {
    const std::vector<double> present =
        Present(cells.subspan(i * names.size(), names.size()));
    if (!present.empty()) parts.common[i] = Mean(present);
  }
  return parts;
}

}  // namespace bms
