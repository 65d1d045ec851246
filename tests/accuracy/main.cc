#include <algorithm>
#include <cstdio>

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

int main() {  // NOLINT(bugprone-exception-escape): a failure should end the
              // run.
  bms::PrintTableOne();
  bms::PrintTableTwo();
  bms::PrintWindows();
  bms::PrintPriors();
  bms::PrintOnlineSingle();
  bms::PrintOnlineMultiple();
  bms::PrintNoiseAlone();
  bms::PrintDays();
  bms::PrintShapes();
  bms::PrintCounts();
  bms::PrintStreams();
  bms::PrintChannels();
}
