#include "client/cli/plot/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <optional>
#include <utility>

#include "bms/detector.h"
#include "client/cli/output/boundary.h"
#include "client/cli/output/text.h"
#include "client/cli/plot/noise_curve.h"
#include "client/cli/plot/panel.h"

namespace bms::cli {
namespace {

constexpr double kPlotWidth = 900;
constexpr double kCharacterWidth = 7;  // A generous mean, at 12 pixels.
constexpr size_t kMostLines = 60;  // More changes are only marked at the top.

// Okabe and Ito's colours, which stay apart for colour-blind readers.
constexpr char kDotStyle[] =
    "class='readings' stroke='#7d8790' stroke-width='2.6' "
    "stroke-linecap='round'";
constexpr char kCurveStyle[] =
    "class='readings' fill='none' stroke='#9aa3ab' stroke-width='0.8' "
    "stroke-linejoin='round'";
constexpr char kBandStyle[] =
    "class='band' fill='#c9ced3' stroke='#c9ced3' stroke-linejoin='round'";
constexpr char kMeanStyle[] =
    "class='readings' fill='none' stroke='#6b747c' stroke-width='0.8'";
constexpr char kLevelStyle[] =
    "class='levels' stroke='#0072b2' stroke-width='2'";
constexpr char kChangeStyle[] =
    "class='changes' stroke='#d55e00' stroke-width='1.2'";
constexpr char kIntervalStyle[] =
    "class='intervals' fill='#d55e00' fill-opacity='0.18'";
constexpr char kSpikeStyle[] =
    "class='spikes' fill='none' stroke='#cc79a7' stroke-width='1.4'";
constexpr char kScoreStyle[] =
    "class='scores' fill='none' stroke='#009e73' stroke-linejoin='round'";
constexpr char kThresholdStyle[] = "stroke='#222' stroke-dasharray='5 4'";

struct MarkStyle {
  EventKind kind;
  const char* label;
  // At the foot of the panel. Without one, a line across it.
  const char* shape;
  const char* style;
};
constexpr char kDiamond[] = "m0 -5l4.5 5l-4.5 5l-4.5 -5z";
constexpr MarkStyle kMarkStyles[] = {
    {EventKind::kRetraction, "retracted", kDiamond,
     "class='retractions' fill='none' stroke='#edbc4d' stroke-width='1.2'"},
    {EventKind::kWarning, "warning", kDiamond,
     "class='warnings' fill='#e69f00'"},
    {EventKind::kDrift, "drift", nullptr,
     "class='drifts' stroke='#0072b2' stroke-dasharray='7 3'"},
    {EventKind::kNoise, "noise", nullptr,
     "class='noise' stroke='#222' stroke-width='1.6' stroke-dasharray='2 3'"}};

// Where a result gives the level: on both sides of a change, and along a drift
// as far as the reading that decided it.
struct Move {
  double from, to;      // Along the axis. They are the same for a change.
  int64_t first, last;  // The same as indices.
  double before, after;
  bool is_drift;
};

// The least and the greatest of the finite values, or zeros.
std::pair<double, double> Extent(std::span<const double> values) {
  double low = INFINITY;
  double high = -INFINITY;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  return low <= high ? std::pair(low, high) : std::pair(0.0, 0.0);
}

std::vector<Tick> UprightTicks(const Scale& y) {
  return NumberTicks(y.low, y.high, (y.from - y.to) / 26);
}

std::string TitleOf(const Series& series) {
  // Only a stream's rows have indices, and its name is no path.
  if (!series.indices.empty()) return series.label();
  return std::filesystem::path(series.name).filename().string() +
         (series.title.empty() ? "" : ": " + series.title);
}

std::string ReadingsTitle(const Series& series) {
  const std::string& name = series.columns.names.front();
  const std::string unit = series.unit();
  for (const char* before : {"(", "[", " ", "_", "/"}) {
    if (name.find(before + unit) != std::string::npos) return name;
  }
  return name == unit ? name : Titled(name, unit);
}

// Draws one plot, downwards from the top of its own coordinates.
class Drawing {
 public:
  explicit Drawing(const Plot& plot);

  const std::string& svg() const { return svg_; }
  double height() const { return bottom_ + (plot_.heat_map ? 88 : 52); }

 private:
  Panel AddPanel(const Scale& y, std::span<const Tick> y_ticks,
                 std::string_view y_title, bool last);
  void DrawReadings(const Panel& panel);
  void DrawBand(const Panel& panel);
  double MeanLevel() const;
  std::vector<Move> Moves() const;  // In order.
  void DrawLevels(const Panel& panel);
  void DrawMarks(const Panel& panel);
  void DrawChanges(const Panel& panel);
  void LabelChanges(const Panel& panel);
  void DrawScores();
  void DrawHeatMap(const HeatMap& map);
  void DrawLegend();

  const Plot& plot_;
  const Series& series_;
  std::vector<double> xs_;
  std::vector<double> ys_;  // Without the spikes, which would flatten the rest.
  double left_ = 0;
  double bottom_ = 0;
  std::string svg_;
};

Drawing::Drawing(const Plot& plot)
    : plot_(plot),
      series_(*plot.series),
      xs_(series_.rows.coordinates),
      ys_(series_.rows.values) {
  if (xs_.empty()) {
    xs_.resize(ys_.size());
    std::iota(xs_.begin(), xs_.end(), 0);
    std::ranges::copy(series_.indices, xs_.begin());
  }
  for (const int64_t index : plot.spike_indices)
    ys_[series_.RowOf(index)] = NAN;

  auto [low, high] = Extent(ys_);
  for (const Spread& spread : plot.spreads) {
    low = std::min(low, spread.least);
    high = std::max(high, spread.greatest);
  }
  const Scale y(low, high, 0.08, 400, 100);
  size_t widest = 3;
  for (const Tick& tick : UprightTicks(y)) {
    widest = std::max(widest, tick.label.size());
  }
  for (const Tick& tick :
       plot.heat_map ? plot.heat_map->Ticks() : std::vector<Tick>())
    widest = std::max(widest, Width(Printable(tick.label)));
  left_ = 44 + kCharacterWidth * widest;

  svg_ +=
      SvgText(left_, 26, TitleOf(series_), "font-size='16' font-weight='bold'");
  svg_ += SvgText(left_, 45, plot.caption, "fill='#555'");
  DrawLegend();
  const Panel panel = AddPanel(y, UprightTicks(y), ReadingsTitle(series_),
                               plot.scores.empty() && !plot.heat_map);
  DrawReadings(panel);
  if (plot.has_levels) DrawLevels(panel);
  DrawMarks(panel);
  DrawChanges(panel);
  if (plot.changes.size() <= kMostLines) LabelChanges(panel);
  if (!plot.scores.empty()) DrawScores();
  if (plot.heat_map) DrawHeatMap(*plot.heat_map);
}

Panel Drawing::AddPanel(const Scale& y, std::span<const Tick> y_ticks,
                        std::string_view y_title, bool last) {
  const auto [low, high] = Extent(xs_);
  const Panel panel{Scale(low, high, 0.01, left_, kPlotWidth - 30), y};
  const bool dates = series_.axis() == Axis::kTime &&
                     (IsDate(low) || IsDate(high)) &&
                     std::max(-low, high) < 2.5e11;
  std::vector<Tick> ticks = dates ? DateTicks(panel.x.low, panel.x.high, 9)
                                  : NumberTicks(panel.x.low, panel.x.high, 10);
  std::string title = series_.columns.axis_name;
  if (title.empty()) title = "index";
  if (dates) {
    title += fmt::format(" ({}from {})",
                         DisplayZone() == absl::UTCTimeZone() ? "UTC, " : "",
                         ToTheSecond(ToTime(low)));
  }
  if (!last) {
    title.clear();
    for (Tick& tick : ticks) tick.label.clear();
  }
  svg_ += panel.Axes(ticks, y_ticks, title, y_title);
  bottom_ = y.from;
  return panel;
}

void Drawing::DrawBand(const Panel& panel) {
  std::string band;
  std::string means;
  std::string way_back;
  const auto point = [&](size_t row, double y) {
    return fmt::format("{:.1f} {:.1f}", panel.x(xs_[row]), panel.y(y));
  };
  for (size_t row = 0; row < xs_.size(); ++row) {
    const Spread& spread = plot_.spreads[row];
    const char* const pen = way_back.empty() ? "M" : "L";
    band += pen + point(row, spread.greatest);
    means += pen + point(row, ys_[row]);
    way_back.insert(0, "L" + point(row, spread.least));
    if (row + 1 == xs_.size() || plot_.spreads[row + 1].after_break)
      band += std::exchange(way_back, "") + "z";
  }
  svg_ += SvgPath(band, kBandStyle) + SvgPath(means, kMeanStyle);
}

void Drawing::DrawReadings(const Panel& panel) {
  if (!plot_.spreads.empty()) return DrawBand(panel);
  svg_ += xs_.size() <= kMostDots ? SvgPath(panel.Dots(xs_, ys_), kDotStyle)
                                  : SvgPath(panel.Curve(xs_, ys_), kCurveStyle);
  std::vector<double> spike_xs;
  std::vector<double> spike_ys;
  for (const int64_t index : plot_.spike_indices) {
    const size_t row = series_.RowOf(index);
    spike_xs.push_back(xs_[row]);
    spike_ys.push_back(series_.rows.values[row]);
  }
  svg_ += SvgPath(panel.Crosses(spike_xs, spike_ys), kSpikeStyle);
}

double Drawing::MeanLevel() const {
  long double sum = 0;
  int64_t count = 0;
  for (size_t row = 0; row < ys_.size(); ++row) {
    if (!std::isfinite(ys_[row])) continue;
    const int64_t weight = plot_.spreads.empty() ? 1 : plot_.spreads[row].count;
    sum += static_cast<long double>(ys_[row]) * weight;
    count += weight;
  }
  return count > 0 ? sum / count : NAN;
}

std::vector<Move> Drawing::Moves() const {
  std::vector<Move> moves;
  moves.reserve(plot_.changes.size());
  for (const Change& change : plot_.changes) {
    if (change.common == false) continue;  // Its levels are a channel's.
    moves.push_back({change.boundary, change.boundary, change.index,
                     change.index, change.level_before, change.level_after,
                     /*is_drift=*/false});
  }
  for (const Event& mark : plot_.marks) {
    if (mark.kind != EventKind::kDrift || mark.common == false) continue;
    const int64_t last = mark.detected_at_index;
    const size_t row = series_.RowOf(last);
    // The range that is drawn may end before the reading that decided it.
    const double shown =
        series_.indices.empty() || row < xs_.size()
            ? 1
            : 1.0 * (series_.indices.back() - mark.index) / (last - mark.index);
    moves.push_back({mark.boundary, xs_[std::min(row, xs_.size() - 1)],
                     mark.index, last, mark.level_before,
                     std::lerp(mark.level_before, mark.level_after, shown),
                     /*is_drift=*/true});
  }
  std::ranges::stable_sort(moves, {}, &Move::first);
  return moves;
}

// The result gives the level at each end of a stretch, and each is drawn to the
// middle. Where they differ, a gap keeps them from looking like one more step.
void Drawing::DrawLevels(const Panel& panel) {
  const std::vector<Move> moves = Moves();
  std::string levels;
  if (const double mean = MeanLevel(); moves.empty() && std::isfinite(mean)) {
    levels = panel.Horizontal(xs_.front(), xs_.back(), mean);
  }
  for (size_t i = 0; i < moves.size(); ++i) {
    const Move& move = moves[i];
    if (i == 0) levels += panel.Horizontal(xs_.front(), move.from, move.before);
    if (move.is_drift) {
      levels += panel.Line(move.from, move.before, move.to, move.after);
    }
    if (i + 1 == moves.size()) {
      if (move.is_drift) break;
      levels += panel.Horizontal(move.to, xs_.back(), move.after);
      break;
    }
    const Move& next = moves[i + 1];
    if (next.first <= move.last) continue;
    const bool meet = !move.is_drift &&
                      std::abs(panel.y(move.after) - panel.y(next.before)) < 3;
    const double share = meet ? 0.5 : 0.3;
    if (!move.is_drift) {
      levels += panel.Horizontal(move.to, std::lerp(move.to, next.from, share),
                                 move.after);
    }
    levels += panel.Horizontal(std::lerp(next.from, move.to, share), next.from,
                               next.before);
  }
  svg_ += SvgPath(levels, kLevelStyle);
}

void Drawing::DrawMarks(const Panel& panel) {
  for (const MarkStyle& style : kMarkStyles) {
    std::string path;
    for (const Event& mark : plot_.marks) {
      if (mark.kind != style.kind) continue;
      path += style.shape ? fmt::format("M{:.1f} {}{}", panel.x(mark.boundary),
                                        panel.y.from - 5, style.shape)
                          : panel.Vertical(mark.boundary);
    }
    svg_ += SvgPath(path, style.style);
  }
}

void Drawing::DrawChanges(const Panel& panel) {
  std::string intervals;
  std::string lines;
  for (const Change& change : plot_.changes) {
    if (plot_.changes.size() > kMostLines) {
      lines +=
          fmt::format("M{:.1f} {}v-8", panel.x(change.boundary), panel.y.to);
      continue;
    }
    intervals += panel.Band(change.boundary_low, change.boundary_high);
    lines += panel.Vertical(change.boundary);
  }
  svg_ += SvgPath(intervals, kIntervalStyle) + SvgPath(lines, kChangeStyle);
}

// A label that would overlap the one before it is left out.
void Drawing::LabelChanges(const Panel& panel) {
  double last_x = -INFINITY;
  double last_width = 0;
  for (const Change& change : plot_.changes) {
    const double at = change.boundary;
    std::string label = TextOfBoundary(change, series_.axis(),
                                       series_.CoordinateAt(change.index))
                            .at;
    if (label.find('T') == 10) {  // The date, or within one day the time.
      label = xs_.back() - xs_.front() > 86400 ? label.substr(0, 10)
                                               : label.substr(11, 8);
    }
    const double width = kCharacterWidth * label.size();
    if (2 * std::abs(panel.x(at) - last_x) < width + last_width) continue;
    last_x = panel.x(at);
    last_width = width;
    svg_ += SvgText(last_x, panel.y.to - 6, label,
                    "text-anchor='middle' font-size='11' fill='#b04e00'");
  }
}

void Drawing::DrawScores() {
  // Taller peaks are cut off, so that the threshold stays clear of the frame.
  const double top = 1.1 * std::clamp(Extent(plot_.scores).second, 1.2, 10.0);
  const Scale y(0, top, 0, bottom_ + 145, bottom_ + 15);
  const Panel panel =
      AddPanel(y, UprightTicks(y), "score / threshold", /*last=*/true);
  DrawChanges(panel);
  svg_ += SvgPath(panel.Curve(xs_, plot_.scores), kScoreStyle);
  svg_ +=
      SvgPath(panel.Horizontal(panel.x.low, panel.x.high, 1), kThresholdStyle);
}

void Drawing::DrawHeatMap(const HeatMap& map) {
  const double count = map.channels.size();
  const Scale y(0, count, 0, bottom_ + 15 + map.height(), bottom_ + 15);
  const Panel panel = AddPanel(y, map.Ticks(), "channel", /*last=*/true);
  svg_ += map.Draw(panel, xs_);
  for (const HeatMap::Mark& mark : map.marks) {
    const size_t row = std::min(series_.RowOf(mark.index), xs_.size() - 1);
    svg_ += HeatMark(panel.x(xs_[row]), y(count - mark.channel - 0.5));
  }
  svg_ += HeatLegend(left_, bottom_ + 64);
}

void Drawing::DrawLegend() {
  std::string legend;
  double x = 0;
  const auto add = [&](std::string_view label, std::string_view shape,
                       std::string_view style) {
    legend += SvgPath(fmt::format("M{} 66{}", x + 8, shape), style);
    legend += SvgText(x + 21, 70, label);
    x += 33 + kCharacterWidth * label.size();
  };
  if (plot_.spreads.empty()) {
    add("readings", "m-5 2h.1m5 -4h.1m5 3h.1", kDotStyle);
  } else {
    legend += SvgPath("M0 61h16v10h-16z", kBandStyle);
    add("least, mean, greatest", "m-8 0h16", kMeanStyle);
  }
  if (plot_.has_levels) add("level", "m-8 0h16", kLevelStyle);
  if (plot_.changes.size() > kMostLines) {
    add("change", "m0 -4v8", kChangeStyle);
  } else if (!plot_.changes.empty()) {
    legend += SvgPath(fmt::format("M{} 59h12v14h-12z", x + 2), kIntervalStyle);
    add("change, 95% interval", "m0 -7v14", kChangeStyle);
  }
  for (const MarkStyle& style : kMarkStyles) {
    if (std::ranges::count(plot_.marks, style.kind, &Event::kind) == 0)
      continue;
    add(style.label, style.shape ? style.shape : "m0 -7v14", style.style);
  }
  if (!plot_.spike_indices.empty()) {
    add("spike (^ off scale)", "m-3 -3l6 6m0 -6l-6 6", kSpikeStyle);
  }
  if (!plot_.scores.empty()) add("threshold C", "m-7 0h14", kThresholdStyle);
  svg_ +=
      fmt::format("<g class='legend' transform='translate({} 0)'>\n{}</g>\n",
                  std::min(left_, kPlotWidth - x), legend);
}

// Why the series cannot be drawn along its times, or null if it can.
const char* FaultOfTimes(const Series& series) {
  if (series.axis() != Axis::kTime) return nullptr;
  const std::vector<double>& times = series.rows.coordinates;
  if (!std::ranges::is_sorted(times)) return "the clock was changed";
  // As when a backlog is stamped on its arrival.
  const size_t tied = std::ranges::count(times, times[times.size() / 2]);
  return tied > 1 && 2 * tied > times.size()
             ? "most readings have the same time"
             : nullptr;
}

// For such a series, this places the plot's events by index, and returns the
// series without its times.
std::optional<Series> Unfold(Plot& plot) {
  const char* const fault = FaultOfTimes(*plot.series);
  if (fault == nullptr) return std::nullopt;
  const auto place = [](auto& found) {
    found.boundary = found.index - 0.5;
    found.boundary_low = found.index_low - 1;
    found.boundary_high = found.index_high;
  };
  std::ranges::for_each(plot.changes, place);
  std::ranges::for_each(plot.marks, place);
  Series series = *plot.series;
  series.rows.coordinates.clear();
  series.columns.axis = reader::Axis::kIndex;
  series.columns.axis_name = std::string("index, as ") + fault;
  return series;
}

}  // namespace

void AddEvent(Event event, Plot& plot) {
  event.excerpt = {};
  if (event.kind == EventKind::kChange) {
    plot.changes.push_back(AsChange(event));
  } else if (event.kind != EventKind::kRetraction) {
    plot.marks.push_back(std::move(event));
  } else {
    const auto warning = std::find_if(
        plot.marks.rbegin(), plot.marks.rend(), [&](const Event& mark) {
          return mark.kind == EventKind::kWarning &&
                 mark.index == event.warning_index;
        });
    if (warning != plot.marks.rend()) warning->kind = EventKind::kRetraction;
  }
}

void AddDetection(const Detection& detection, std::span<const EventKind> kinds,
                  Plot& plot) {
  plot.spike_indices = detection.spike_indices;
  if (std::ranges::count(kinds, EventKind::kChange) > 0)
    plot.changes = detection.changes;
  for (const Event& event : detection.events) {
    if (event.kind != EventKind::kChange &&
        std::ranges::count(kinds, event.kind) > 0) {
      plot.marks.push_back(event);
    }
  }
}

void AddCalibration(const Calibration& calibration, Plot& plot) {
  plot.caption += fmt::format("; {} profile, ", Name(calibration.profile));
  if (calibration.profile == Profile::kRobust) {
    plot.caption += "training's noise SD " + Figure(calibration.noise_sd);
    return;
  }
  plot.caption += fmt::format("window {}, threshold {}", calibration.window,
                              Figure(calibration.threshold));
  plot.scores = TraceReadings(calibration, plot.series->rows.values).scores;
}

std::string ToSvg(std::span<const Plot> plots, std::span<const Rung> ladder) {
  std::string body;
  double height = 0;
  for (Plot plot : plots) {
    const std::optional<Series> by_index = Unfold(plot);
    if (by_index) plot.series = &*by_index;
    const Drawing drawing(plot);
    body += fmt::format("<g transform='translate(0 {})'>\n{}</g>\n", height,
                        drawing.svg());
    height += drawing.height();
  }
  if (!ladder.empty()) {
    body += fmt::format("<g transform='translate(0 {})'>\n{}</g>\n", height,
                        DrawNoiseCurve(ladder, kPlotWidth));
    height += kNoiseCurveHeight;
  }
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' "
      "viewBox='0 0 {0} {1}' font-family='Helvetica, Arial, sans-serif' "
      "font-size='12' fill='#222'>\n"
      "<rect width='{0}' height='{1}' fill='#fff'/>\n{2}</svg>\n",
      kPlotWidth, height, body);
}

}  // namespace bms::cli
