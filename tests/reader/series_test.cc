// Tables in which a column names each row's series.

#include <fmt/core.h>

#include <random>

#include "tests/reader/reading.h"

namespace bms::reader {
namespace {

Options Named(const char* name) { return With(&Options::series, name); }

void ExpectSeries(const std::string& text, const std::string& names,
                  const Options& options = {}) {
  ExpectRefusal(text, {"--series: " + names + "."}, options);
}

void ExpectOneSeries(const std::string& text, size_t count,
                     const Options& options = {}) {
  SCOPED_TRACE(text.substr(0, 200));
  const Outcome outcome = ReadText(text, options);
  EXPECT_EQ(outcome.error, "");
  EXPECT_EQ(outcome.values.size(), count);
}

TEST(Series, NamesGoWithTimesThatRepeatOrStartAgain) {
  for (const std::string header :
       {"time,sensor,value\n", "time,Raum,value\n"}) {
    for (const char* rows : {"1,hall,5\n1,roof,45\n2,hall,6\n2,roof,46\n",
                             "1,hall,5\n2,hall,6\n1,roof,45\n2,roof,46\n"}) {
      ExpectSeries(header + rows, R"(1 "hall", 2 "roof")");
      ExpectRows(header + rows, {5, 6}, {1, 2}, Named("hall"));
      ExpectRows(header + rows, {45, 46}, {1, 2}, Named("2"));
      ExpectRefusal(header + rows, {"fits none"}, Named("cellar"));
    }
  }
}

TEST(Series, SortingKeepsThemApart) {
  Options options;
  options.sort = true;
  const std::string newest_first =
      "time,room,value\n2,hall,6\n2,roof,46\n1,hall,5\n1,roof,45\n";
  ExpectSeries(newest_first, R"(1 "hall", 2 "roof")", options);
  ExpectRows("position,ray,dose\n1,a,5\n2,a,6\n1,b,7\n2,b,8\n", {5, 7, 6, 8},
             {1, 1, 2, 2}, options);
  options.series = "roof";
  ExpectRows(newest_first, {45, 46}, {1, 2}, options);
}

TEST(Series, OneMayStartFarDownTheFile) {
  const auto rows = [](const char* name, int count) {
    return RowsOf(
        count, [&](int i) { return fmt::format("{},{},{}", name, i % 7, i); });
  };
  const std::string text = "room,state,time\n" + rows("hall", 6000) +
                           rows("roof", 50) + rows("attic", 3);
  ExpectSeries(text, R"(1 "hall", 2 "roof", 3 "attic")");
  ExpectRows(text, {0, 1, 2}, {0, 1, 2}, Named("3"));
}

TEST(Series, SensorsTakeTurnsAtTheirOwnTimes) {
  const auto row = [](int i) {
    return fmt::format("{},{},{}", i, i % 3 == 0 ? "a" : "b", i % 5);
  };
  ExpectSeries("time,topic,value\n" + RowsOf(30, row), R"(1 "a", 2 "b")");
  ExpectOneSeries("time,operator,value\n" + RowsOf(30, row), 30);
  ExpectOneSeries("time,topic,value\n" + RowsOf(30, row), 30,
                  With(&Options::series_column, "none"));
  ExpectSeries("time,operator,value\n" + RowsOf(30, row), R"(1 "a", 2 "b")",
               With(&Options::series_column, "operator"));
}

TEST(Series, NumbersOrSeveralColumnsMayNameThem) {
  ExpectSeries("time,channel,value\n" + RowsOf(40,
                                               [](int i) {
                                                 return fmt::format(
                                                     "{},{},{}.5", i / 2,
                                                     7 + i % 2, i % 3);
                                               }),
               R"(1 "7", 2 "8")");
  ExpectSeries("date,energy,output\n" +
                   RowsOf(40,
                          [](int i) {
                            return fmt::format("2024-03-{:02},{} MV,1.0{}",
                                               1 + i / 2, i % 2 ? 10 : 6,
                                               i % 3);
                          }),
               R"(1 "6 MV", 2 "10 MV")");
  // Neither a status nor a unit is part of a name.
  std::mt19937 random(1);
  ExpectSeries(
      "time,site,what,status,value,unit\n" +
          RowsOf(400,
                 [&](int i) {
                   return fmt::format(
                       "{},{},{},{},5,{}", i / 4, i % 4 < 2 ? "east" : "west",
                       i % 2 ? "dose" : "heat", random() % 3 ? "ok" : "low",
                       i % 2 ? "Gy" : "K");
                 }),
      R"(1 "east, heat", 2 "east, dose", 3 "west, heat", 4 "west, dose")");
}

TEST(Series, LabelsAndCountsDoNotSplitOne) {
  std::mt19937 random(1);
  for (const int per_second : {1, 2, 10}) {
    ExpectOneSeries(
        "time,status,value\n" + RowsOf(2000,
                                       [&](int i) {
                                         return fmt::format(
                                             "{},{},5", i / per_second,
                                             random() % 2 ? "ok" : "low");
                                       }),
        2000);
    ExpectOneSeries("time,detector,value\n" +
                        RowsOf(2000,
                               [&](int i) {
                                 return fmt::format("{},{},5", i / per_second,
                                                    random() % 40);
                               }),
                    2000, WithColumn("value"));
    ExpectOneSeries("time,id,value\n" + RowsOf(2000,
                                               [&](int i) {
                                                 return fmt::format(
                                                     "{},row{},5",
                                                     i / per_second, i);
                                               }),
                    2000);
  }
  ExpectOneSeries("time,phase,value\n1,off,5\n2,off,5\n2,on,6\n3,on,6\n", 4);
  EXPECT_THAT(ExpectRows("time,probe,value\n1,old,5\n2,old,5\n3,new,6\n",
                         {5, 5, 6}, {1, 2, 3})
                  .notes,
              HasSubstr("line 4: \"probe\" changes to \"new\""));
}

TEST(Series, NamesThatLookAlikeArePointedOut) {
  EXPECT_THAT(ExpectRows("time,sensor,value\n1,Hall.,4\n1,b,0\n2,hall,5\n2,b,"
                         "0\n3,hall,6\n3,b,0\n",
                         {5, 6}, {2, 3}, Named("hall"))
                  .notes,
              HasSubstr(R"("Hall." and "hall" were taken for two series)"));
}

TEST(Series, TotalsAndRepeatedHeadersAreNoSeries) {
  const std::string header = "metric,time,value\n";
  const std::string text = header + "mean,1,5\nmean,2,6\n\n" + header +
                           "max,1,7\nmax,2,8\nTotal,,26\n";
  ExpectSeries(text, R"(1 "mean", 2 "max")");
  ExpectRows(text, {5, 6}, {1, 2}, Named("mean"));
}

}  // namespace
}  // namespace bms::reader
