// Which column holds the readings, and which orders them.

#include "tests/reader/reading.h"

namespace bms::reader {
namespace {

Options Channels() {
  Options options;
  options.channels = true;
  return options;
}

TEST(Columns, PlainCases) {
  const Columns columns = ReadText("position_mm,dose\n1,5\n2,6\n").columns;
  EXPECT_THAT(columns.names, ElementsAre("dose"));
  EXPECT_EQ(columns.axis, Axis::kPosition);
  EXPECT_EQ(columns.axis_name, "position_mm");
  EXPECT_EQ(ReadText("time,counts\n1,5\n2,6\n").columns.axis, Axis::kTime);
  ExpectRows("index,dose\n0,5\n1,7\n2,6\n", {5, 7, 6});
  ExpectRows("x,y\n1,5\n2,7\n3,6\n", {5, 7, 6}, {1, 2, 3});
  ExpectRows("x,y,z,dose\n0,1,9,5\n0,2,9,7\n0,3,9,6\n", {5, 7, 6}, {1, 2, 3});
  ExpectRows("time,position\n1,5\n2,7\n3,6\n", {5, 7, 6}, {1, 2, 3});
  ExpectRows("position,dose\n1,\n2,\n", {kNan, kNan}, {1, 2});
}

TEST(Columns, ALoneColumnOfPositionsIsPointedOut) {
  EXPECT_THAT(ExpectRows("position_mm\n1\n2\n", {1, 2}).notes,
              HasSubstr("readings were taken from \"position_mm\""));
}

TEST(Columns, AsksWhereSeveralMayHoldTheReadings) {
  const char* text = "time,Dose Rate,temperature\n1,5,20\n2,6,21\n";
  ExpectRefusal(text, {"--column", "2 \"Dose Rate\", 3 \"temperature\""});
  ExpectRows(text, {5, 6}, {1, 2}, WithColumn("dose_rate"));
  ExpectRows(text, {20, 21}, {1, 2}, WithColumn("3"));
  ExpectRefusal(text, {"--column \"4\" names no column"}, WithColumn("4"));
  ExpectRefusal("a,a\n1.5,2\n", {"several columns"}, WithColumn("a"));
  ExpectRefusal("3.5,1\n1.5,2\n2.5,3\n", {"--column", "1 (starting \"3.5\")"});
  // The column that does not parse may well be the one meant.
  ExpectRefusal("time,dose,temperature\n1,5 Gy,20\n2,6 Gy,21\n", {"--column"});
}

TEST(Columns, TheAxisCanBeChosenOrIgnored) {
  const char* text = "Abstand,Dosis\n1,5\n2,7\n3,6\n";
  ExpectRefusal(text, {"--column"});
  ExpectRows(text, {5, 7, 6}, {1, 2, 3},
             With(&Options::axis_column, "Abstand"));
  ExpectRows("time,counts\n3,5\n1,7\n", {5, 7}, {},
             With(&Options::axis_column, "none"));
}

TEST(Columns, PositionsTieAndRunEitherWayButNotBoth) {
  ExpectRows("position,dose\n1,5\n1,6\n2,7\n", {5, 6, 7}, {1, 1, 2});
  ExpectRows("position,dose\n2,5\n2,6\n-1,7\n", {5, 6, 7}, {2, 2, -1});
  ExpectRefusal("position,dose\n3,5\n2,6\n4,7\n", {"line 4", "fell to 2"});
}

TEST(Columns, TheUnitOfTheReadingsIsFound) {
  const std::pair<const char*, const char*> cases[] = {
      {"time,dose (mGy/h)\n1,5\n", "mGy/h"},
      {"time,flow [sccm]\n1,5\n", "sccm"},
      {"time,rate_cps\n1,5\n", "cps"},
      {"time,current / A\n1,5\n", "A"},
      {"time,current\ns,nA\n1,5\n", "nA"},
      {"time,dose\n[s],[Gy]\n1,5\n", "Gy"},
      {"5.008 nA\n5.011 nA\n", "nA"},
      {"time,reading,unit\n1,5,Amp DC\n2,6,Amp DC\n", "Amp DC"},
      {"time,dose (left)\n1,5\n", ""},
      {"time,diode A\n1,5\n", ""},
      {"time,dose[0]\n1,5\n", ""},
      {"time,dose\n---,---\n1,5\n", ""}};
  for (const auto& [text, unit] : cases) {
    EXPECT_THAT(ReadText(text).columns.units, ElementsAre(unit)) << text;
  }
}

TEST(Columns, TimesFallOnlyAfterAClockChange) {
  const std::string text = "dose,t\n5,7\n6,8\n" + Repeat("5,1\n6,1\n", 5);
  Options options;
  options.times_may_fall = true;
  EXPECT_THAT(ReadText(text, options).coordinates,
              ElementsAre(7, 8, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1));
  ExpectRefusal("time,dose\n2,5\n1,6\n", {"line 3", "--after-clock-change"});
}

TEST(Columns, Channels) {
  const Outcome outcome = ExpectRows("time,a,note,b\n1,5,x,6\n2,,y,8\n",
                                     {5, 6, kNan, 8}, {1, 2}, Channels());
  EXPECT_THAT(outcome.columns.names, ElementsAre("a", "b"));
  ExpectRows("x,y\n2,1\n1,3\n3,2\n", {2, 1, 1, 3, 3, 2}, {}, Channels());
  Options two = Channels();
  two.columns = {"c", "a"};
  ExpectRows("a,b,c\n1,2,3\n\n,,\n4,5,6\n", {3, 1, kNan, kNan, 6, 4}, {}, two);
}

}  // namespace
}  // namespace bms::reader
