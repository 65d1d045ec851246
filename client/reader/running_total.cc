#include "client/reader/running_total.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/reader/cells/text.h"

namespace bms::reader {
namespace {

// Noise about a level falls within a few readings, and a warm-up soon ends.
constexpr int64_t kTellingRises = 30;
constexpr int64_t kTellingSteps = 1000;
constexpr int64_t kLeastRisesPerFall = 4;
// Times that are rounded to the second differ by less than this factor.
constexpr double kUnevenRatio = 1.5;

}  // namespace

double RunningTotals::Channel::Step(double value) {
  const double before = std::exchange(last, value);
  const double rise = value - before;
  if (std::isnan(rise)) return kNone;
  ++steps;
  if (rise < 0) {
    ++falls;
    has_dipped |= before <= 0 || value > before / 2;
    return kNone;
  }
  if (rise == 0) return 0;
  if (rises++ == 0) first_rise = rise;
  constexpr double kRounding = 1e-6;
  rises_vary |= std::abs(rise - first_rise) > kRounding * first_rise;
  return rise;
}

// Row numbers and a noiseless ramp rise too, but evenly.
bool RunningTotals::Channel::SeemsTotal() const {
  return !has_dipped && rises >= kTellingRises &&
         rises >= kLeastRisesPerFall * falls &&
         (rises_vary || 2 * rises < steps);
}

RunningTotals::RunningTotals(Columns columns, bool are_totals)
    : columns_(std::move(columns)),
      are_totals_(are_totals),
      is_settled_(!are_totals && columns_.axis == Axis::kPosition) {}

void RunningTotals::Take(Rows& rows) {
  if (is_settled_ && !are_totals_) return;
  const size_t width = columns_.names.size();
  Stream* stream = nullptr;
  for (size_t row = 0; row * width < rows.values.size(); ++row) {
    const bool is_named = !rows.streams.empty();
    if (row == 0 || (is_named && rows.streams[row] != rows.streams[row - 1])) {
      stream = &streams_[is_named ? rows.streams[row] : ""];
      stream->channels.resize(width);
    }
    if (are_totals_ && columns_.axis == Axis::kTime)
      TakeTime(rows.coordinates[row], *stream);
    for (size_t c = 0; c < width; ++c) {
      double& value = rows.values[row * width + c];
      fall_count_ += value < stream->channels[c].last;
      const double rise = stream->channels[c].Step(value);
      if (are_totals_) value = std::isfinite(rise) ? rise : kNone;
    }
  }
  if (stream != nullptr && rows.streams.empty() && !are_totals_) {
    is_settled_ = std::ranges::all_of(stream->channels, &Channel::has_dipped);
  }
}

void RunningTotals::TakeTime(double time, Stream& stream) {
  const double interval = time - std::exchange(stream.last_time, time);
  if (!(interval > 0)) return;
  if (std::isnan(stream.first_interval)) stream.first_interval = interval;
  const double ratio = interval / stream.first_interval;
  is_uneven_ |= std::max(ratio, 1 / ratio) > kUnevenRatio;
}

std::vector<std::string> RunningTotals::TakeNotes(bool ended) {
  std::vector<std::string> notes;
  if (!are_totals_) return notes;
  if (fall_count_ > noted_fall_count_ && (ended || noted_fall_count_ == 0)) {
    noted_fall_count_ = fall_count_;
    notes.push_back(
        fmt::format("rises where the total wraps or restarts count as missing "
                    "readings: {}{}",
                    fall_count_, ended ? "" : " so far"));
  }
  if (is_uneven_ && !std::exchange(is_uneven_noted_, true)) {
    notes.emplace_back(
        "the times are unevenly spaced, and each rise was judged as it is, "
        "not divided by the time that it took");
  }
  return notes;
}

std::optional<std::string> RunningTotals::TakeCaution(bool ended) {
  if (is_settled_) return std::nullopt;
  for (const auto& [name, stream] : streams_) {
    for (size_t c = 0; c < stream.channels.size(); ++c) {
      const Channel& channel = stream.channels[c];
      if (channel.steps < (ended ? kTellingRises : kTellingSteps)) continue;
      is_settled_ = are_totals_
                        ? channel.has_dipped &&
                              channel.rises < kLeastRisesPerFall * channel.falls
                        : channel.SeemsTotal();
      if (!is_settled_) continue;
      const std::string subject =
          Quote(name.empty() ? columns_.names[c] : name);
      return are_totals_
                 ? fmt::format(
                       "{} often falls, so it seems to be no running total. "
                       "Leave out --running-total.",
                       subject)
                 : fmt::format(
                       "{} only rises{}. If it is a count that adds up, pass "
                       "--running-total to judge its rises.",
                       subject, channel.falls > 0 ? ", or starts again" : "");
    }
  }
  return std::nullopt;
}

}  // namespace bms::reader
