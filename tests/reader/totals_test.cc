// Counts that add up.

#include <random>

#include "tests/reader/reading.h"

namespace bms::reader {
namespace {

Options RunningTotal() {
  Options options;
  options.running_total = true;
  return options;
}

std::string Counted(double rate, int wrap) {
  std::mt19937 random(1);
  std::poisson_distribution<int> counts(rate);
  int total = 0;
  return RowsOf(2000, [&](int) {
    return std::to_string((total += counts(random)) % wrap);
  });
}

TEST(Totals, RisesKeepTheirIndex) {
  const Outcome outcome =
      ExpectRows("65500\n65530\n4\n24\n24\nNaN\n60\n75\n",
                 {kNan, 30, kNan, 20, 0, kNan, kNan, 15}, {}, RunningTotal());
  EXPECT_THAT(outcome.notes,
              HasSubstr("wraps or restarts count as missing readings: 1\n"));
}

TEST(Totals, EachStreamAndChannelHasItsOwnAfterSorting) {
  Options options = RunningTotal();
  options.stream_column = "meter";
  options.each = options.sort = true;
  ExpectRows("time,meter,x1,x2\n2,a,15,101\n1,a,10,100\n1,b,50,0\n2,b,70,9\n",
             {kNan, kNan, kNan, kNan, 5, 1, 20, 9}, {1, 1, 2, 2}, options);
}

TEST(Totals, UnevenTimesArePointedOut) {
  EXPECT_EQ(ReadText("time,total\n0,1\n60,5\n121,9\n", RunningTotal()).notes,
            "");
  EXPECT_THAT(ReadText("time,total\n0,1\n60,5\n180,9\n", RunningTotal()).notes,
              HasSubstr("unevenly"));
}

TEST(Totals, ACautionNamesTheFlag) {
  for (const std::string& text :
       {Counted(20, 1 << 30), Counted(20, 256), Counted(0.05, 1 << 30)}) {
    EXPECT_THAT(ReadText(text).caution, HasSubstr("pass --running-total"));
    EXPECT_EQ(ReadText(text, RunningTotal()).caution, "");
  }
}

TEST(Totals, OtherReadingsBringNone) {
  std::mt19937 random(1);
  const std::string noise =
      RowsOf(2000, [&](int) { return std::to_string(100 + random() % 9); });
  const std::string warm_up =
      RowsOf(60, [](int i) { return std::to_string(i * i / 40); });
  for (const std::string& text :
       {noise, warm_up + noise, Repeat("0\n0\n100\n101\n", 500),
        Repeat("5\n", 2000),
        RowsOf(2000, [](int i) { return std::to_string(i); })}) {
    EXPECT_EQ(ReadText(text).caution, "") << text.substr(0, 40);
  }
  EXPECT_THAT(ReadText(noise, RunningTotal()).caution, HasSubstr("Leave out"));
}

}  // namespace
}  // namespace bms::reader
