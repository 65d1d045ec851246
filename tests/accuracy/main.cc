#include <algorithm>
#include <cstdio>
#include <utility>
#include <vector>

#include "fmt/core.h"
#include "tests/accuracy/tables.h"

namespace bms {

void StartTable(std::string_view title, std::string_view columns) {
  std::fflush(stdout);
  fmt::print("\n### {}\n\n| {} |\n|", title, columns);
  for (auto i = std::count(columns.begin(), columns.end(), '|'); i >= 0; --i)
    fmt::print("---|");
  fmt::print("\n");
}

}  // namespace bms

// NOLINTNEXTLINE(bugprone-exception-escape): a failure should end the run.
int main(int argc, char** argv) {
  const std::vector<std::pair<std::string_view, void (*)()>> tables = {
      {"paper", bms::PrintTableOne},     {"paper", bms::PrintTableTwo},
      {"paper", bms::PrintWindows},      {"paper", bms::PrintPriors},
      {"paper", bms::PrintOnlineSingle}, {"paper", bms::PrintOnlineMultiple},
      {"noise", bms::PrintNoiseAlone},   {"days", bms::PrintDays},
      {"shapes", bms::PrintShapes},      {"counts", bms::PrintCounts},
      {"streams", bms::PrintStreams},    {"channels", bms::PrintChannels}};
  const std::string_view wanted = argc > 1 ? argv[1] : "";
  int printed = 0;
  for (const auto& [name, print] : tables) {
    if (!wanted.empty() && name != wanted) continue;
    print();
    ++printed;
  }
  if (printed > 0) return 0;
  fmt::print(stderr,
             "usage: accuracy_bench "
             "[paper|noise|days|shapes|counts|streams|channels]\n");
  return 2;
}
