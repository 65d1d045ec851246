#include "client/cli/plot/heat_map.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace bms::cli {
namespace {

constexpr size_t kMostHeatColumns = 100;
constexpr double kNameHeight = 12;

// From blue to red, which stay apart for colour-blind readers, and then the
// grey of missing cells.
constexpr std::array kShades = {"#08457e", "#3787c0", "#8fc1de", "#d5e6f2",
                                "#ffffff", "#fbdccb", "#f4a582", "#d6604d",
                                "#8f0d25", "#9aa3ab"};
constexpr int kUsualShade = 4;
constexpr int kMissingShade = 9;
// Each shade starts at twice the distance of the one before, in noise SDs.
constexpr std::array kShadeStarts = {0.5, 1.0, 2.0, 4.0};

// By their median, which a spike does not move.
int ShadeOf(std::vector<double>& cells) {
  if (cells.empty()) return kMissingShade;
  const auto middle = cells.begin() + std::ssize(cells) / 2;
  std::ranges::nth_element(cells, middle);
  const int steps = static_cast<int>(
      std::ranges::upper_bound(kShadeStarts, std::abs(*middle)) -
      kShadeStarts.begin());
  return kUsualShade + (*middle < 0 ? -steps : steps);
}

}  // namespace

double HeatMap::height() const {
  return std::clamp(kNameHeight * channels.size(), 72.0, 512.0);
}

std::vector<Tick> HeatMap::Ticks() const {
  constexpr size_t kLongestName = 14;
  const size_t count = channels.size();
  const size_t every = std::ceil(kNameHeight * count / height());
  std::vector<Tick> ticks;
  for (size_t c = 0; c < count; c += every) {
    std::string name = channels[c];
    if (name.size() > kLongestName) {
      // Names tend to differ at their ends. A character of UTF-8 is kept whole.
      size_t start = name.size() - kLongestName + 1;
      while ((name[start] & 0xC0) == 0x80) ++start;
      name = "…" + name.substr(start);
    }
    ticks.push_back({count - c - 0.5, name});
  }
  return ticks;
}

std::string HeatMap::Draw(const Panel& panel,
                          std::span<const double> xs) const {
  const size_t width = channels.size();
  const size_t columns = std::min(xs.size(), kMostHeatColumns);
  const auto first_row = [&](size_t column) {
    return column * xs.size() / columns;
  };
  const auto edge = [&](size_t column) {
    const size_t row = first_row(column);
    return panel.x(std::midpoint(xs[std::max<size_t>(row, 1) - 1],
                                 xs[std::min(row, xs.size() - 1)]));
  };
  std::array<std::string, kShades.size()> paths;
  std::vector<double> known;
  for (size_t c = 0; c < width; ++c) {
    for (size_t column = 0; column < columns; ++column) {
      known.clear();
      for (size_t row = first_row(column); row < first_row(column + 1); ++row) {
        const double cell = cells[row * width + c];
        if (!std::isnan(cell)) known.push_back(cell);
      }
      paths[ShadeOf(known)] +=
          fmt::format("M{:.1f} {:.1f}H{:.1f}V{:.1f}H{:.1f}z", edge(column),
                      panel.y(width - c), edge(column + 1),
                      panel.y(width - c - 1), edge(column));
    }
  }
  paths[kUsualShade].clear();
  std::string svg = "<g class='heat-map'>\n";
  for (size_t shade = 0; shade < paths.size(); ++shade)
    svg += SvgPath(paths[shade], fmt::format("fill='{}'", kShades[shade]));
  return svg + "</g>\n";
}

std::string HeatMark(double x, double y) {
  return fmt::format(
      "<circle class='named' cx='{:.1f}' cy='{:.1f}' r='4' fill='#fff' "
      "stroke='#222' stroke-width='1.4'/>\n",
      x, y);
}

std::string HeatLegend(double x, double y) {
  static constexpr double kSwatch = 30;
  const auto swatch = [y](double left, int shade) {
    return SvgPath(
        fmt::format("M{} {}h{}v10h-{}z", left, y - 10, kSwatch, kSwatch),
        fmt::format("fill='{}' stroke='#ccc'", kShades[shade]));
  };
  std::string svg = SvgText(x, y, "own part, in its noise SDs");
  x += 164;
  for (int shade = 0; shade < kMissingShade; ++shade, x += kSwatch) {
    svg += swatch(x, shade);
    if (shade == 0) continue;
    const double start = shade <= kUsualShade
                             ? -kShadeStarts[kUsualShade - shade]
                             : kShadeStarts[shade - kUsualShade - 1];
    svg += SvgText(x, y + 12, fmt::format("{:+}", start),
                   "text-anchor='middle' font-size='10'");
  }
  return svg + swatch(x + 20, kMissingShade) + SvgText(x + 56, y, "missing") +
         HeatMark(x + 124, y - 4) + SvgText(x + 134, y, "named by an event");
}

}  // namespace bms::cli
