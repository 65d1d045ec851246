#include "tests/accuracy/shapes.h"

#include <algorithm>
#include <cmath>

#include "bms/names.h"

namespace bms {
namespace {

double From(double start, double i) { return i >= start ? 1 : 0; }
double Sigmoid(double x) { return 1 / (1 + std::exp(-x)); }

// 1,000 readings about a fixed course.
std::function<Drawn(Draw&)> Fixed(
    double (*level)(double), const Indices& changes, int64_t margin,
    const std::optional<std::string>& others = "") {
  return [=](Draw& draw) {
    return Drawn{draw.Noisy(1000, level), changes, margin, others};
  };
}

std::function<Drawn(Draw&)> Faint(double shift) {
  return [=](Draw& draw) {
    return Drawn{
        draw.Noisy(9000, [&](double i) { return shift * From(4000, i); }),
        {4000},
        std::lround(5 + 30 / (shift * shift))};
  };
}

std::function<Drawn(Draw&)> NoiseTimes(double low, double high) {
  return [=](Draw& draw) {
    const double factor = draw.Size(low, high);
    return Drawn{Draw::Of(4000,
                          [&](double i) {
                            return draw.Normal() * (i < 3000 ? 1 : factor);
                          }),
                 {},
                 0,
                 "n"};
  };
}

Drawn Exposed(Draw& draw, double rate, double factor) {
  return {draw.Counts(6000,
                      [&](double i) {
                        return rate * (i >= 2000 && i < 4000 ? factor : 1);
                      }),
          {2000, 4000},
          std::lround(5 + 30 * factor / (rate * (factor - 1) * (factor - 1))),
          "",
          draw.Counts(5000, [&](double) { return rate; })};
}

Drawn OnACycle(Draw& draw, double step) {
  const double period = draw.Size(20, 400);
  const double height = draw.Size(1, 4);
  const Draw::Course cycle = draw.Cycle(period, height);
  return {draw.Noisy(4000,
                     [&](double i) { return cycle(i) + step * From(2500, i); }),
          step == 0 ? Indices{} : Indices{2500}, 4, "",
          draw.Noisy(5000, draw.Cycle(period, height))};
}

// A field with a peak in its middle, as from a linac without a flattening
// filter.
Drawn UnflattenedBeam(Draw& draw) {
  const int count = draw.Whole(15, 100) * 4;
  const auto beam = [&](double i) {
    const double x = std::abs(4 * (i + 0.5) / count - 2);
    return 1000 *
           (0.04 + (1.05 - 0.55 * std::hypot(x, 0.15)) * Sigmoid((1 - x) * 35));
  };
  return {draw.Noisy(count, beam),
          {count / 4, 3 * count / 4},
          1 + count / 100,
          std::nullopt,
          draw.Noisy(count, beam)};
}

}  // namespace

std::vector<Shape> Shapes() {
  return {
      {"Drift of 3 from start to end",
       Fixed([](double i) { return 0.003 * i; }, {}, 0, "d"), 90, 90, 90},
      {"Drift of 20 from start to end",
       Fixed([](double i) { return 0.02 * i; }, {}, 0, "d"), 90, 90, 90},
      {"Step of 4 with a drift of 10",
       Fixed([](double i) { return 0.01 * i + 4 * From(300, i); }, {300}, 5,
             std::nullopt),
       90, 90, 90},
      {"Step of 4 against a drift of 10",
       Fixed([](double i) { return 0.01 * i - 4 * From(300, i); }, {300}, 5,
             std::nullopt),
       90, 90, 90},
      {"Slope of 0.001 to 0.01 that sets in",
       [](Draw& draw) {
         const double slope = draw.Shift(0.001, 0.01);
         return Drawn{draw.Noisy(6000,
                                 [&](double i) {
                                   return slope * std::max(0.0, i - 3000);
                                 }),
                      {},
                      0,
                      "d"};
       },
       90, 90, 90},
      {"Slope of 0.02 that stops",
       [](Draw& draw) {
         return Drawn{draw.Noisy(4000,
                                 [](double i) {
                                   return 0.02 *
                                          std::clamp(i - 1000, 0.0, 1500.0);
                                 }),
                      {},
                      0,
                      "d"};
       },
       90, 90, 90},
      {"Warm-up of 20 with a time constant of 150",
       Fixed([](double i) { return 20 * std::exp(-i / 150); }, {}, 0,
             std::nullopt),
       90, 86, 90},
      {"Output that drifts by 8 and is retuned every 250",
       Fixed([](double i) { return std::fmod(i, 250) * 8 / 250; },
             {250, 500, 750}, 2, std::nullopt),
       90, 90, 90},
      {"Five steps of 3, 30 readings apart",
       Fixed(
           [](double i) {
             return 3 * std::clamp(std::floor(i / 30) - 9, 0.0, 5.0);
           },
           {300, 330, 360, 390, 420}, 5),
       90, 90, 90},
      {"Step of 30 that settles with a time constant of 10",
       Fixed(
           [](double i) {
             return -30 * std::exp(-std::max(i - 500, 0.0) / 10);
           },
           {500}, 15),
       90, 90, 90},
      {"Sigmoid edge of 100 over 80 readings",
       Fixed([](double i) { return 50 * std::tanh((i - 500) / 20); }, {500},
             20),
       90, 90, 90},
      {"Ramp of 50 over 60 readings",
       Fixed([](double i) { return std::clamp(i - 470, 0.0, 60.0) * 50 / 60; },
             {500}, 30),
       80, 90, 90},
      {"Ramp of 5 over 40 readings",
       Fixed([](double i) { return std::clamp(i - 480, 0.0, 40.0) / 8; }, {500},
             20),
       56, 68, 78},
      {"Step of 8 after a soft edge of 1,000",
       Fixed(
           [](double i) {
             return 1000 * Sigmoid((i - 299.5) / 4) + 8 * From(600, i);
           },
           {300, 600}, 2),
       90, 90, 90},
      {"Unflattened beam of 60 to 400 readings", UnflattenedBeam, 90, 70, 70},
      {"Dropout of 10 to 100 for 5 to 20 readings",
       [](Draw& draw) {
         const int end = 500 + draw.Whole(5, 20);
         const double depth = draw.Size(10, 100);
         return Drawn{draw.Noisy(1000,
                                 [&](double i) {
                                   return depth * (From(end, i) - From(500, i));
                                 }),
                      {500, end}};
       },
       90, 90, 90},
      {"Step of 10, 5 to 12 readings from an end",
       [](Draw& draw) {
         const int distance = draw.Whole(5, 12);
         const int at = draw.Chance(0.5) ? distance : 1000 - distance;
         return Drawn{
             draw.Noisy(1000, [&](double i) { return 10 * From(at, i); }),
             {at}};
       },
       90, 90, 90},
      {"Lasting shift of 1", Faint(1), 90, 90, 90},
      {"Lasting shift of 0.5", Faint(0.5), 90, 90, 90},
      {"Lasting shift of 0.25", Faint(0.25), 90, 90, 90},
      {"Cycle of 1 to 4, with a period of 20 to 400",
       [](Draw& draw) { return OnACycle(draw, 0); }, 90, 90, 86},
      {"Step of 8 to 12 on such a cycle",
       [](Draw& draw) { return OnACycle(draw, draw.Shift(8, 12)); }, 90, 90,
       80},
      {"Random walk with steps of 0.02 to 1",
       [](Draw& draw) {
         const double step = draw.Size(0.02, 1);
         return Drawn{draw.Noisy(4000, draw.Walk(step)),
                      {},
                      0,
                      std::nullopt,
                      draw.Noisy(5000, draw.Walk(step))};
       },
       90, 90, 50},
      {"Step of 6 in readings held 3 to 20 times",
       [](Draw& draw) {
         const int times = draw.Whole(3, 20);
         return Drawn{
             Draw::Held(
                 draw.Noisy(400, [](double i) { return 6 * From(300, i); }),
                 times),
             {int64_t{300} * times},
             times,
             "",
             Draw::Held(draw.Plain(500), times)};
       },
       90, 90, 90},
      {"Rolling count over 12 to 60 readings triples",
       [](Draw& draw) {
         const int span = 2 * draw.Whole(6, 30);
         const auto rate = [&](double i) {
           return (30 + 60 * From(41 * span, i)) / span;
         };
         return Drawn{
             Draw::Rolling(draw.Counts(80 * span, rate), span),
             {int64_t{81} * span / 2},
             span * 3 / 4,
             "",
             Draw::Rolling(
                 draw.Counts(200 * span, [&](double) { return rate(0); }),
                 span)};
       },
       90, 90, 66},
      {"Step of one digit, under noise of a quarter",
       [](Draw& draw) {
         const auto reading = [&](double i) {
           return std::round(draw.Normal() / 4 + From(3000, i));
         };
         return Drawn{
             Draw::Of(4000, reading), {3000}, 5, "", Draw::Of(3000, reading)};
       },
       90, 90, 90},
      {"Share of ones in 0/1 readings goes from 0.3 to 0.6",
       [](Draw& draw) {
         const auto reading = [&](double i) {
           return draw.Chance(0.3 + 0.3 * From(3000, i)) ? 1.0 : 0.0;
         };
         return Drawn{
             Draw::Of(4000, reading), {3000}, 80, "", Draw::Of(3000, reading)};
       },
       90, 90, 90},
      {"Step of 15 when a tenth of the readings lie 20 above",
       [](Draw& draw) {
         const auto level = [&](double i) {
           return (draw.Chance(0.1) ? 20 : 0) - 15 * From(5000, i);
         };
         return Drawn{
             draw.Noisy(6000, level), {5000}, 10, "", draw.Noisy(5000, level)};
       },
       90, 90, 74},
      {"2 to 50 counts rise 1.5 to 10 times and return",
       [](Draw& draw) {
         const double rate = draw.Size(2, 50);
         return Exposed(draw, rate, draw.Size(1.5, 10));
       },
       90, 90, 90},
      {"0.02 to 0.1 counts rise 15 times and return",
       [](Draw& draw) { return Exposed(draw, draw.Size(0.02, 0.1), 15); }, 90,
       90, 90},
      {"3 counts rise to 120,000 and return",
       [](Draw& draw) { return Exposed(draw, 3, 40'000); }, 90, 90, 90},
      {"Counter of 0.2 to 5 counts dies",
       [](Draw& draw) {
         const double rate = draw.Size(0.2, 5);
         Drawn drawn = {draw.Counts(2000, [&](double) { return rate; }),
                        {2000},
                        std::lround(5 + 8 / rate),
                        "",
                        draw.Counts(5000, [&](double) { return rate; })};
         drawn.values.resize(3000);
         return drawn;
       },
       90, 90, 90},
      {"Counter starts at 2 to 5 counts after 200 zeros",
       [](Draw& draw) {
         const double rate = draw.Size(2, 5);
         Drawn drawn = {draw.Counts(200, [&](double) { return rate; }),
                        {200},
                        8,
                        "",
                        draw.Counts(5000, [&](double) { return rate; })};
         drawn.values.insert(drawn.values.begin(), 200, 0);
         return drawn;
       },
       90, 90, 90},
      {"Noise grows 1.5 to 30 times", NoiseTimes(1.5, 30), 90, 90, 90},
      {"Noise falls to a half or a fifth", NoiseTimes(0.2, 0.5), 90, 90, 90},
      {"Sensor sticks at its last reading",
       [](Draw& draw) {
         Drawn drawn = {draw.Plain(2000), {}, 0, "n"};
         const double last = drawn.values.back();
         drawn.values.resize(3000, last);
         return drawn;
       },
       90, 90, 90},
  };
}

int Shape::RightInBatch(int runs) const {
  int right = 0;
  for (int seed = 0; seed < runs; ++seed) {
    Draw random(seed);
    const Drawn drawn = draw(random);
    right += Matches(Found(drawn.values), drawn.changes, drawn.margin) ? 1 : 0;
  }
  return right;
}

int Shape::RightInStream(int runs, bool learning) const {
  int right = 0;
  for (int seed = 0; seed < runs; ++seed) {
    Draw random(seed);
    const Drawn drawn = draw(random);
    const std::vector<Event> events =
        Scan(learning ? LearningCalibration()
                      : Trained(drawn.training.empty() ? random.Plain(5000)
                                                       : drawn.training),
             drawn.values);
    std::string others;
    for (const Event& event : events) {
      if (event.kind == EventKind::kDrift || event.kind == EventKind::kNoise)
        others += Name(event.kind)[0];
    }
    right += Matches(OfKind(events), drawn.changes, drawn.margin) &&
                     others == drawn.others.value_or(others)
                 ? 1
                 : 0;
  }
  return right;
}

std::vector<Signal> Signals() {
  return {
      {"blocks",
       2048,
       10,
       {204, 266, 307, 471, 511, 819, 901, 1331, 1556, 1597, 1658},
       {0, 14.64, -3.66, 7.32, -7.32, 10.98, -4.39, 3.29, 19.03, 7.68, 15.37,
        0},
       0.83},
      {"fms",
       497,
       0.3,
       {138, 225, 242, 299, 308, 332},
       {-0.18, 0.08, 1.07, -0.53, 0.16, -0.69, -0.16},
       0.9},
      {"mix",
       560,
       4,
       {10, 20, 40, 60, 90, 120, 160, 200, 250, 300, 360, 420, 490},
       {7, -7, 6, -6, 5, -5, 4, -4, 3, -3, 2, -2, 1, -1},
       0.84},
      {"teeth10",
       140,
       0.4,
       {10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130},
       {0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1},
       0.75},
      {"stairs10",
       150,
       0.3,
       {10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130, 140},
       {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14},
       0.95},
  };
}

double Signal::MeanF1(int runs, double spike_share) const {
  double total = 0;
  for (int seed = 0; seed < runs; ++seed) {
    Draw draw(seed);
    const Indices found = Found(Draw::Of(count, [&](double i) {
      const double spike = draw.Chance(spike_share) ? draw.Shift(8, 15) : 0;
      return levels[std::ranges::upper_bound(changes, i) - changes.begin()] +
             sd * (draw.Normal() + spike);
    }));
    // A change midway between two true ones counts once.
    total += 2.0 * std::min(Hits(found, changes, 5), std::ssize(found)) /
             (found.size() + changes.size());
  }
  return total / runs;
}

}  // namespace bms
