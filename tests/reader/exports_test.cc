// What databases, meters, oscilloscopes and LabVIEW save. All are simulated.

#include <fmt/core.h>

#include "tests/reader/reading.h"

namespace bms::reader {
namespace {

constexpr double kNoon = 1710417600;  // 2024-03-14, in UTC.

TEST(Exports, InfluxBoundsAreNoTimes) {
  const std::string header = ",result,table,_start,_stop,_time,_value,_field\n";
  const std::string bounds = ",,0,2024-03-14T00:00:00Z,2024-03-15T00:00:00Z,";
  const std::string first = bounds + "2024-03-14T12:00:00Z,5,dose\n";
  ExpectRows(header + first, {5}, {kNoon});
  ExpectRows(header + first + bounds + "2024-03-14T12:01:00Z,6,dose\n", {5, 6},
             {kNoon, kNoon + 60});
}

TEST(Exports, AnAxisThatStandsStillGivesWayOrIsPointedOut) {
  ExpectRows(
      "run,taken,dose\n2024-03-01 08:00,2024-03-14 12:00,5\n2024-03-01 "
      "08:00,2024-03-14 12:01,6\n",
      {5, 6}, {kNoon, kNoon + 60});
  const Outcome scan =
      ReadText("date,depth,dose\n" + RowsOf(9, [](int i) {
                 return fmt::format("2024-03-14,{},{}", 2 * i, i % 2);
               }));
  EXPECT_EQ(scan.columns.axis_name, "depth");
  EXPECT_THAT(
      ReadText("date,dose\n" + Repeat("2024-03-14,5\n", 9)).notes,
      HasSubstr("times in \"date\" do not advance in the first 9 rows"));
  // A date stands still beside a clock that does not.
  const Outcome log = ReadText(
      "date,time,depth,dose\n" + RowsOf(9, [](int i) {
        return fmt::format("2024-03-14,12:00:0{},{},{}", i, 2 * i, i % 2);
      }));
  EXPECT_EQ(log.coordinates.at(8), kNoon + 8);
}

TEST(Exports, PartsOfASecondAreAdded) {
  const Outcome meter = ExpectRows(
      "Index,Reading,Date,Time,Fractional "
      "Seconds\n1,5,03/14/2024,12:00:00,.250000000\n"
      "2,6,03/14/2024,12:00:00,.750000000\n3,4,03/14/"
      "2024,12:00:01,.000000000\n",
      {5, 6, 4}, {kNoon + 0.25, kNoon + 0.75, kNoon + 1});
  EXPECT_THAT(meter.notes, HasSubstr("\"Fractional Seconds\" was added"));
  ExpectRows("time;ms;dose\n1710417600;250;5\n1710417600;500;6\n", {5, 6},
             {kNoon + 0.25, kNoon + 0.5});
  ExpectRows("Fractional Seconds,dose,time\n.25,5,7\n", {5}, {7.25});
  // These are readings.
  ExpectRows("time,ms\n1,250\n1,500\n", {250, 500}, {1, 1});
  ExpectRefusal("time,ms,loss\n1,250,0\n2,500,1\n", {"2 \"ms\", 3 \"loss\""});
}

TEST(Exports, StatesOfASensorAreMissingReadings) {
  ExpectRows("state,time\n5,1\nunavailable,2\nunknown,3\n6,4\n",
             {5, kNan, kNan, 6}, {1, 2, 3, 4});
  ExpectRows("state,time\n5,1\nunavailable,2\nunavailable,3\n", {5, kNan, kNan},
             {1, 2, 3});
  ExpectRows("time,dose,status\n1,5,ok\n2,6,unknown\n3,7,unknown\n", {5, 6, 7},
             {1, 2, 3});
}

TEST(Exports, NanoamperesAreNotMissing) {
  ExpectRows("5.008 nA\n5.01 nA\nNA\n-4.5 nA\n", {5.008, 5.01, kNan, -4.5});
  ExpectRows("time,current\n1,5.5 nA\n2,6.5 nA\n", {5.5, 6.5}, {1, 2});
}

TEST(Exports, Oscilloscopes) {
  const Outcome one = ExpectRows(
      "x-axis,1\nsecond,Volt\n-1.0E-06,+5.0E-01\n+1.0E-06,+2.5E-01\n",
      {0.5, 0.25}, {-1e-6, 1e-6});
  EXPECT_EQ(one.columns.axis, Axis::kTime);
  EXPECT_THAT(one.columns.units, ElementsAre("Volt"));
  ExpectRows("x-axis,1,2\nsecond,Volt,Volt\n0.0,5,7\n0.5,6,8\n", {7, 8},
             {0, 0.5}, WithColumn("2"));
  ExpectRows("Second,Value\n0.0,5\n0.5,6\n", {5, 6}, {0, 0.5});
  ExpectRows("X,CH1\nms,Volt\n0,5\n500,6\n", {5, 6}, {0, 0.5});
}

TEST(Exports, OnlyNumbersAreOfferedAsReadings) {
  EXPECT_THAT(ReadText("date,who,dose,flatness\n2024-03-14,a,5,1\n").error,
              testing::EndsWith("--column: 3 \"dose\", 4 \"flatness\". "
                                "--together judges them as one instrument"));
}

TEST(Exports, ElapsedHoursRunPastTwoDigits) {
  ExpectRows("time,dose\n99:59:59,5\n100:00:00,6\n", {5, 6},
             {359'999, 360'000});
}

constexpr char kLabview[] =
    "LabVIEW Measurement\t\nWriter_Version\t2\n***End_of_Header***\t\n\t\n";

std::string Segment(const char* clock, const char* steps, const char* names) {
  return fmt::format(
      "Channels\t2\t\nDate\t2024/03/14\t2024/03/"
      "14\nTime\t{}\t\nY_Unit_Label\tVolts\tg\nX_Dimension\tTime\tTime\n"
      "X0\t1,0E+0\t1,0E+0\nDelta_X\t{}\n***End_of_Header***\t\t\nX_Value\t{}"
      "\tComment\n",
      clock, steps, names);
}

TEST(Labview, WithAnXColumnForAllChannelsOrEach) {
  const std::string one = kLabview + Segment("12:00:00", "1\t1", "a\tb") +
                          "0,000\t1,002\t7\n0,250\t987\t8\ta remark\n";
  const Outcome outcome =
      ExpectRows(one, {1.002, 987}, {0, 0.25}, WithColumn("a"));
  EXPECT_EQ(outcome.columns.axis, Axis::kTime);
  EXPECT_THAT(outcome.columns.units, ElementsAre("Volts"));
  ExpectRefusal(one, {"--column: 2 \"a\", 3 \"b\""});
  ExpectRefusal(one + "0,500\toops\t9\n", {"line 16", "oops"}, WithColumn("a"));
  ExpectRows(kLabview + Segment("12:00:00", "1\t\t1", "a\tX_Value\tb") +
                 "0\t5\t0\t7\n1\t6\t2\t8\n",
             {7, 8}, {0, 2}, With(&Options::series, "b"));
  ExpectRows(
      "LabVIEW "
      "Measurement,\nSeparator,Comma\n***End_of_Header***,\nX_Value,a,"
      "Comment\n0.5,5\n1.5,6\n",
      {5, 6}, {0.5, 1.5});
}

TEST(Labview, WithoutOneTheTimesAreCounted) {
  const std::string text =
      kLabview + Segment("12:00:00", "0,25\t0,5", "a\tb") + "\t5\t7\n\t6\t8\n";
  EXPECT_THAT(ExpectRows(text, {5, 6}, {1, 1.25}, WithColumn("a")).notes,
              HasSubstr("X0 and Delta_X"));
  ExpectRows(text, {7, 8}, {1, 1.5}, WithColumn("b"));
}

TEST(Labview, SegmentsFollowEachOther) {
  const std::string first =
      kLabview + Segment("12:00:00,5", "0,25", "a") + "\t5\n\t6\n\t\n";
  ExpectRows(first + Segment("12:00:10,5", "0,25", "a") + "\t7\n\t8\n",
             {5, 6, 7, 8}, {1, 1.25, 11, 11.25});
  ExpectRefusal(first + Segment("12:00:10", "0,25", "b") + "\t7\n",
                {"other channels"});
}

}  // namespace
}  // namespace bms::reader
