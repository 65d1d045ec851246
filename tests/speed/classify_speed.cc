// Ten times the rows may take at most twelve times as long.

#include <benchmark/benchmark.h>

#include "tests/classify/channels.h"

namespace {

void ClassifyFourChannels(benchmark::State& state) {
  const int half = static_cast<int>(state.range(0) / 2);
  const bms::Channels table =
      bms::SimulateChannels(4, {{half}, {half, 1, 1.5}}, 1);
  while (state.KeepRunning()) {
    if (!bms::Classify(table.values, table.names).ok())
      state.SkipWithError("refused");
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

BENCHMARK(ClassifyFourChannels)
    ->ArgName("rows")
    ->RangeMultiplier(10)
    ->Range(1000, 1'000'000)
    ->Unit(benchmark::kMillisecond);

}  // namespace
