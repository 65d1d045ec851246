// Scans, workbooks, JSON and gzip. tests/e2e/test_cli_files.py has more of the
// archives, which Python's libraries write.

#include <cmath>
#include <fstream>
#include <iterator>

#include "tests/reader/reading.h"

namespace bms::reader {
namespace {

using std::string_view_literals::operator""sv;

std::string Fixture(const std::string& name) {
  std::ifstream file("reader/files/" + name, std::ios::binary);
  EXPECT_TRUE(file.is_open()) << name;
  return {std::istreambuf_iterator<char>(file), {}};
}

std::vector<std::string> ScanNames(const std::string& name) {
  std::vector<std::string> names;
  const auto readers = Reader::OpenAll("reader/files/" + name);
  EXPECT_EQ(readers.status(), absl::OkStatus());
  if (!readers.ok()) return names;
  for (const Reader& reader : *readers) names.push_back(reader.scan());
  return names;
}

Options Series(const char* name) { return With(&Options::series, name); }

std::string Replaced(std::string text, std::string_view old,
                     std::string_view by) {
  return text.replace(text.find(old), old.size(), by);
}

TEST(Scans, Ptw) {
  EXPECT_THAT(
      ScanNames("tank.mcc"),
      ElementsAre("depth dose, field 100 x 200 mm, 9 MeV",
                  "crossplane, depth 15 mm, 2.5 mm off axis, 6 MV FFF"));
  const std::string text = Fixture("tank.mcc");
  EXPECT_EQ(ExpectRows(text, {0.8005, 1.002}, {0, 1.125}, Series("1")).notes,
            "");
  ExpectRows(text, {1.002, 987, kNan}, {-10, 0, 10}, Series("2"));
}

TEST(Scans, Rfa) {
  EXPECT_THAT(ScanNames("tank.rfa"),
              ElementsAre("Y, depth 30 mm, field 100 x 150 mm, 15 MV",
                          "diagonal X=-Y, depth 50 mm", "depth dose"));
  const std::string text = Fixture("tank.rfa");
  ExpectRows(text, {4.5, 5, 99, 4}, {20, 20, 10, -20}, Series("1"));
  ExpectRows(text, {1.5, 2.5, 3.5}, {-50, 0, 50}, Series("2"));
  ExpectRows(text, {20, 50}, {300, 0}, Series("3"));
}

TEST(Scans, W2cad) {
  const std::string name = "X, depth 15 mm, 5 mm off axis, field 30 x 40 mm";
  EXPECT_THAT(ScanNames("tank.w2cad"), ElementsAre(name, name + " (2)"));
  ExpectRows(Fixture("tank.w2cad"), {0.5, 100}, {-20.5, 0},
             Series(name.c_str()));
  ExpectRows(Fixture("tank.w2cad"), {1.5, 99}, {-20.5, 0}, Series("2"));
}

TEST(Scans, Snc) {
  EXPECT_THAT(ScanNames("tank.snctxt"),
              ElementsAre("X, depth 15 mm, field 100 x 150 mm, 6 MV",
                          "depth dose, 9 MeV"));
  const std::string text = Fixture("tank.snctxt");
  ExpectRows(text, {1.002, 100}, {-52.5, 0}, Series("1"));
  ExpectRows(text, {2.5, 80}, {30, 0}, Series("2"));
  ExpectRefusal(Replaced(text, "X (cm)\tY", "X (in)\tY"),
                {"line 12", "cm or mm"});
  ExpectRefusal(text.substr(0, text.find("END DOSE")), {"ends in the middle"});
}

TEST(Scans, Profiler) {
  EXPECT_THAT(ScanNames("array.prs"),
              ElementsAre("X", "Y", "positive diagonal"));
  const std::string text = Fixture("array.prs");
  ExpectRows(text, {(150 - 50) * 2, 700, (75 + 25) * 0.5}, {-10, 0, 10},
             Series("X"));
  ExpectRows(text, {10, kNan}, {-2.5, 2.5}, Series("y"));
  EXPECT_NEAR(ReadText(text, Series("positive")).coordinates.at(2),
              std::hypot(5, 5), 1e-8);
  ExpectRefusal(Replaced(text, "Spacing", "Gap"), {"Detector Spacing"});
}

TEST(Scans, OneIsChosenByNumberNameOrPartsOfIt) {
  const std::string text = Fixture("tank.rfa");
  ExpectRefusal(text, {"--series", "3 \"depth dose\""});
  ExpectRows(text, {1.5, 2.5, 3.5}, {-50, 0, 50}, Series("depth 50,diagonal"));
  ExpectRefusal(text, {"fits several"}, Series("depth"));
  ExpectRefusal(text, {"fits none"}, Series("depth 5"));
  ExpectRefusal(text, {"fits none"}, Series("4"));
}

TEST(Scans, FaultsNameTheirLineAndCanBeSkipped) {
  Options skipping = Series("1");
  skipping.skip_bad_rows = true;
  const std::string text = Fixture("tank.rfa");
  const std::string torn = Replaced(text, "   10.0\t   30.0", "1");
  ExpectRefusal(torn, {"line 9", "--skip-bad-rows"}, Series("1"));
  ExpectRows(torn, {4.5, 5, kNan, 4}, {20, 20, 20, -20}, skipping);
  ExpectRefusal(Replaced(text, "99.0", "9x.0"), {"line 9"}, Series("1"));
  const std::string cut = text.substr(0, text.find(":EOM"));
  ExpectRefusal(cut, {"ends in the middle"});
  ExpectRows(cut, {4.5, 5, 99, 4}, {20, 20, 10, -20}, skipping);
  ExpectRefusal("$NUMS 000\n$ENOF\n", {"no scan has any rows"});
  ExpectRefusal("$NUMS 001" + Repeat("\n", 1'000'000) + "$STOM", {"million"});
}

TEST(Json, LinesWithNestedAndAbsentFields) {
  constexpr double kStart = 1706706359;
  const Outcome outcome = ExpectRows(
      Fixture("records.jsonl"), {987, 1.002, kNan, kNan, kNan, 7},
      {kStart, kStart + 1, kStart + 2, kStart + 3, kStart + 4, kStart + 5});
  EXPECT_THAT(outcome.columns.names, ElementsAre("payload.cpm"));
  ExpectRows("{\"a\":1}\n{\"b\":2,\"a\":3}\n", {kNan, 2}, {}, WithColumn("b"));
  ExpectRows("{\"id\":\"total\",\"a\":1}\n", {1});
  ExpectRows("# Log\n{\"a\":1}\n# End\n", {1});
  ExpectRows("[0, 5.5, 9]\n[1, 7.5, 8]\n", {9, 8}, {0, 1}, WithColumn("3"));
}

TEST(Json, ArraysOfRecords) {
  const std::string text = Fixture("records.json");
  ExpectRefusal(text, {"--column", "\"channels.1\""});
  ExpectRows(text, {6, 8}, {-1.5, 2}, WithColumn("channels.1"));
  ExpectRows("[[0,5],[1,7],[2,6]]", {5, 7, 6}, {0, 1, 2});
  EXPECT_EQ(ReadText("[" + Repeat("{\"dose\":1.5},", 100'000) + "{\"dose\":2}]")
                .values.size(),
            100'001);
  ExpectRefusal("[{\"a\":1},{\"a\":2}", {"ends before"});
}

TEST(Json, IsNeverCutAtItsCommas) {
  ExpectRefusal("{\"data\": [{\"a\": 1}, {\"a\": 2}]}", {"jq -c"});
  ExpectRefusal("[1.5, 2.5, 3.5]", {"jq -c"});
  ExpectRefusal("{'a': 1, 'b': 2}\n{'a': 2, 'b': 3}\n", {"not a JSON record"});
  ExpectRefusal("t/1 {\"a\": [1, 5, 2]}\nt/1 {\"a\": [1, 6, 2]}\n",
                {"mixes JSON"});
  ExpectRefusal("Ready\n{\"a\":1}\n", {"line 1", "not a JSON record"});
  // These are tables.
  ExpectRows("{\"gain\": 2}\nposition,dose\n1,5\n2,6\n", {5, 6}, {1, 2});
  ExpectRows("[Data]\nposition,dose\n1,5\n2,6\n", {5, 6}, {1, 2});
  ExpectRows("dose,tag\n5,\"{\"\"a\"\": 1}\"\n", {5});
}

TEST(Json, ATornRecordSpoilsNoOther) {
  Options skipping;
  skipping.skip_bad_rows = true;
  ExpectRows(
      "\":1}\n{\"a\":2}\n{\"a\n{\"a\":3}\n{\"a\":\n{\"a\":4}\n{\"a{\"a\":5}\n"
      "{\"a\":6}\n",
      {kNan, 2, kNan, 3, kNan, 4, kNan, 6}, {}, skipping);
}

TEST(Json, DepthAndSizeAreBounded) {
  const auto nested = [](int depth) {
    return Repeat("{\"a\":", depth) + "1" + Repeat("}", depth);
  };
  ExpectRows(nested(64), {1});
  ExpectRefusal(nested(65), {"64 deep"});
  ExpectRefusal(Repeat("[", 1'000'000), {"64 deep"});
  ExpectRefusal("{\"a\":\"" + std::string(2 << 20, 'x'), {"1 MiB"});
}

TEST(Archives, AWorkbook) {
  const std::string book = Fixture("book.xlsx");
  const Numbers times = {1706706359, 1706706360.25, 1706706361};
  ExpectRows(book, {987, 1.002, kNan}, times);
  ExpectRows(book, {987, 1.002, kNan}, times,
             With(&Options::decimal_mark, "comma"));
  ExpectRefusal(book, {"holds no number"}, With(&Options::sheet, "notes"));
  ExpectRefusal(book, {"1 \"Log\", 2 \"Notes\""}, With(&Options::sheet, "3"));
  ExpectRefusal(book.substr(0, book.size() / 2), {"cut short"});
  ExpectRefusal("1\n", {"no workbook"}, With(&Options::sheet, "1"));
}

TEST(Archives, GzipOfTwoMembers) {
  const std::string packed = Fixture("table.csv.gz");
  ExpectRows(packed, {5, 6}, {1, 2});
  ExpectRefusal(packed.substr(0, packed.size() - 4), {"cut short"});
  ExpectRows(packed + std::string(100'000, '\0'), {5, 6}, {1, 2});
  ExpectRefusal(packed + "garbage", {"damaged"});
}

TEST(Foreign, FormatsAreNamedAndNoBytesAreShown) {
  ExpectRefusal("\xD0\xCF\x11\xE0....", {".xls", "save it as .xlsx"});
  ExpectRefusal("BZh91AY&SY....", {"bzcat"});
  ExpectRefusal(std::string(128, '\0') + "DICM", {"DICOM"});
  ExpectRefusal("<?xml version=\"1.0\"?>\n<a>\n1\n</a>\n", {"XML", "CSV"});
  ExpectRefusal("\x05\xF3\x11\n5\n\x90\x01\x07\x12", {"binary data"});
  ExpectRefusal("dose\n1\n2\n3\n4\0\xF3\x1B\n"sv, {R"("4\x00\xf3\x1b")"});
}

}  // namespace
}  // namespace bms::reader
