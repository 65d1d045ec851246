#include "batch/fit.h"

#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "batch/screening.h"
#include "batch/spread.h"
#include "bms/detector.h"
#include "guard.h"
#include "range_check.h"

namespace bms {
namespace {

absl::Status ValidateOptions(const DetectOptions& options) {
  absl::Status status = Validate(options.prior);
  if (options.window != 0) {
    status.Update(CheckRanges(
        {{"the window", 1.0 * options.window, kMinWindow, kMaxWindow}}));
  }
  status.Update(
      CheckRanges({{"the number of changes",
                    1.0 * options.change_count.value_or(0), 0, 1e9}}));
  return status;
}

// On a virtual machine, faulting in the pages of a long series takes longer
// than analysing it. Huge pages are only a hint, so a refusal does no harm.
std::vector<double> CopySeries(std::span<const double> values) {
  std::vector<double> copy;
  copy.reserve(values.size());
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = 2 << 20;
  void* first = copy.data();
  size_t bytes = values.size_bytes();
  if (std::align(kHugePage, kHugePage, first, bytes) != nullptr)
    madvise(first, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
  copy.assign(values.begin(), values.end());
  return copy;
}

std::vector<double> Standardise(std::span<const double> values, double centre,
                                double scale) {
  std::vector<double> out = CopySeries(values);
  for (double& value : out) {
    value = std::clamp((value - centre) / scale, -1e100, 1e100);
  }
  return out;
}

absl::Status SelectRobustly(const DetectOptions& options, Fit& fit) {
  // Any of these could be an overflow marker, but hardly most of them.
  std::vector<double> sample;
  for (size_t i = 0; i < fit.guarded.size(); i += fit.guarded.size() / 100 + 1)
    sample.push_back(fit.guarded[i]);
  const std::vector<double> standard =
      Standardise(fit.guarded, Median(sample), fit.noise.sd);
  absl::StatusOr<Selection> selection =
      Refine(standard, ScreenDensely(standard, fit.window), options);
  if (!selection.ok()) return selection.status();
  fit.selection = *std::move(selection);
  for (Selected& change : fit.selection.changes) change.slope *= fit.noise.sd;
  return absl::OkStatus();
}

// Where the noise is far louder than elsewhere, as at a high count rate, the
// guard acts as a running median, whose wander passes for change. Such segments
// are guarded again by their own noise. Returns whether there were any.
bool GuardLoudSegments(Fit& fit) {
  bool any = false;
  for (size_t k = 0; k <= fit.selection.changes.size(); ++k) {
    const int64_t begin = fit.Begin(k);
    const int64_t end = fit.Begin(k + 1);
    int64_t altered = 0;
    for (int64_t i = begin; i < end; ++i)
      altered += fit.raw[i] != fit.guarded[i] ? 1 : 0;
    if (16 * altered <= end - begin) continue;  // Twice the noise alters more.
    const double limit = fit.SpikeLimit(k);
    if (limit == fit.noise.spike_limit) continue;
    Guard::ForWindow(fit.window, limit)
        .Apply(fit.raw, begin, end, fit.guarded.data());
    any = true;
  }
  return any;
}

}  // namespace

double Fit::SpikeLimit(size_t k) const {
  const double own = MeasureNoise(RawSegment(k)).spike_limit;
  return own > 2 * noise.spike_limit ? own : noise.spike_limit;
}

int DefaultWindow(int64_t count) {
  const double log = std::log(std::max(1.0, static_cast<double>(count)));
  return std::max(kMinWindow,
                  static_cast<int>(std::lround(0.65 * std::pow(log, 1.5))));
}

absl::StatusOr<Fit> FitChanges(std::span<const double> values,
                               DetectOptions options) {
  if (absl::Status status = ValidateOptions(options); !status.ok())
    return status;
  Fit fit;
  fit.raw = values;
  if (!std::all_of(values.begin(), values.end(), [](double value) {
        return std::abs(value) <= kLargestReading;
      })) {
    fit.mended = std::make_unique<std::vector<double>>(CopySeries(values));
    fit.raw = {fit.mended->data(),
               CopyPresent(values, 0, fit.mended->data(), fit.indices)};
  }
  const int64_t count = std::ssize(fit.raw);
  if (options.window == 0) options.window = DefaultWindow(count);
  fit.window = options.window;
  if (count < 2 * int64_t{fit.window}) {
    return absl::InvalidArgumentError(fmt::format(
        "too few readings: {} present, but a window of {} needs at least {}; "
        "give more readings{}",
        count, fit.window, 2 * fit.window,
        fit.window > kMinWindow ? " or a smaller window" : ""));
  }
  fit.noise = MeasureNoise(fit.raw);
  if (fit.noise.sd == 0) return fit;
  if (options.progress && !options.progress(0.2)) {
    return absl::CancelledError("detection was cancelled");
  }

  if (options.profile == Profile::kPaper) {
    // The paper does not standardise, but its authors' code does, and without
    // that the result depends on the units. Noise units keep the squares in
    // range.
    std::vector<double> standard =
        Standardise(fit.raw, fit.raw[0], fit.noise.sd);
    const Spread all = Spread::Of(standard);
    standard = Standardise(standard, all.mean,
                           std::sqrt(all.scatter / (all.count - 1)));
    fit.selection =
        SelectAsPublished(standard, ScreenPeaks(standard, fit.window), options);
    return fit;
  }

  fit.guarded = CopySeries(fit.raw);
  const Guard guard = Guard::ForWindow(fit.window, fit.noise.spike_limit);
  if (count > 2 * int64_t{guard.reach})
    guard.Apply(fit.raw, 0, count, fit.guarded.data());
  absl::Status status = SelectRobustly(options, fit);
  if (status.ok() && GuardLoudSegments(fit))
    status = SelectRobustly(options, fit);
  if (!status.ok()) return status;
  return fit;
}

}  // namespace bms
