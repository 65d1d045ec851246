// Tables 2 and 3 of Son & Kim.

#include <fstream>

#include "tests/classify/checks.h"

namespace bms {
namespace {

// The paper's observations `first` to `last`, which it numbers from 1.
Channels Gravel(int first, int last) {
  Channels table = {{"large", "medium"}, {}};
  std::ifstream file("classify/gravel.csv");
  std::string line;
  while (std::getline(file, line) && line != "large,medium") {
  }
  for (int row = 1; row <= last && std::getline(file, line); ++row) {
    if (row < first) continue;
    table.values.push_back(std::stod(line));
    table.values.push_back(std::stod(line.substr(line.find(',') + 1)));
  }
  return table;
}

// A column of Table 2, in ten-thousandths.
void ExpectColumn(const LocationPosterior& location,
                  std::vector<double> printed, double tolerance) {
  for (double& figure : printed) figure /= 10'000;
  ExpectNear(location.probabilities, printed, tolerance);
  ASSERT_FALSE(location.indices.empty());
  EXPECT_EQ(location.indices.front(), 3);
}

TEST(Gravel, LocationsAreThoseOfTable2) {
  ExpectColumn(Classified(Gravel(1, 56)).mean_location,
               {0, 0,  0,  0,   0,    0,    0,  0,  0,  0, 0, 0, 0, 4, 2, 0, 1,
                2, 12, 82, 858, 7407, 1505, 63, 14, 10, 3, 2, 1, 1, 1, 1, 0, 1,
                1, 3,  5,  4,   5,    6,    5,  1,  0,  0, 0, 0, 0, 0, 0, 0, 0},
               1e-4);
  const Classification second = Classified(Gravel(25, 56));
  ExpectColumn(
      second.mean_location,
      {99,  343,  452,  500, 222, 138, 69, 151, 86, 101, 153, 192, 401, 761,
       820, 1918, 2556, 576, 122, 19,  8,  6,   8,  8,   14,  213, 65},
      1e-4);
  ExpectColumn(second.both_location,
               {301, 44,   53,   92, 49, 35, 44, 155, 255, 441, 45, 27, 90, 282,
                525, 2611, 4838, 83, 1,  0,  0,  0,   0,   0,   0,  25, 5},
               1e-4);
  const Classification third = Classified(Gravel(1, 43));
  ExpectColumn(
      third.mean_location,
      {0,  0,   0,    0,    0,  0, 0, 0, 0, 0, 0, 0, 0, 4, 5, 1, 2, 2, 13,
       68, 755, 7359, 1777, 12, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0},
      1e-4);
  ExpectColumn(
      third.both_location,
      {0, 0,  0,    0,    0,  0,  0,  0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
       1, 28, 4632, 5158, 94, 12, 64, 9, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0},
      1e-4);
}

// The printed figures rest on 30 draws, and so carry much sampling error.
TEST(Gravel, ModelsAreThoseOfTable3) {
  struct Group {
    int first;
    int last;
    ModelPosterior arithmetic;
    ModelPosterior geometric;
    ModelPosterior median;
  };
  const std::vector<Group> groups = {{1,
                                      56,
                                      {.0001, .9963, 0, .0035},
                                      {.0005, .9988, 0, .0007},
                                      {.0003, .9988, 0, .0009}},
                                     {1,
                                      24,
                                      {.3667, .1963, .2122, .2248},
                                      {.7054, .1704, .0904, .0338},
                                      {.6278, .1937, .1340, .0445}},
                                     {25,
                                      56,
                                      {.0560, .3209, .2099, .4131},
                                      {.2082, .4876, .1672, .1370},
                                      {.1581, .4629, .2164, .1627}},
                                     {1,
                                      43,
                                      {.0001, .3446, .0008, .6545},
                                      {.0012, .7468, .0015, .2505},
                                      {.0010, .7377, .0019, .2594}}};
  for (const Group& group : groups) {
    SCOPED_TRACE(testing::Message() << group.first << " to " << group.last);
    const Classification result = Classified(Gravel(group.first, group.last));
    const bool is_whole = group.last - group.first == 55;
    ExpectNear(result.arithmetic, group.arithmetic, is_whole ? 0.003 : 0.08);
    ExpectNear(result.geometric, group.geometric, is_whole ? 0.003 : 0.08);
    ExpectNear(result.median, group.median, is_whole ? 0.003 : 0.08);
  }
}

TEST(Gravel, RecursionFindsThePapersTwoChanges) {
  ClassifyOptions options;
  options.recursive = true;
  const Classification result = Classified(Gravel(1, 56), options);
  EXPECT_EQ(ChangesOf(result),
            (Changes{{24, ChangeModel::kMean}, {43, ChangeModel::kMean}}));
  EXPECT_THAT(result.verdict,
              HasSubstr("There are 2 changes: a change of level at index 24 "
                        "and a change of level at index 43"));
}

TEST(Gravel, VerdictSaysWhenTheFactorsDisagree) {
  EXPECT_EQ(Classified(Gravel(1, 56)).verdict,
            "The level changed at index 24 (probability above 0.99).");
  const std::string verdict = Classified(Gravel(1, 43)).verdict;
  EXPECT_THAT(verdict, HasSubstr("The level changed at index 24"));
  EXPECT_THAT(
      verdict,
      HasSubstr(
          "disagree: the arithmetic one favours a change of level and noise"));
}

TEST(Gravel, DefaultDrawsGiveASteadyAnswer) {
  const Classification first = Classified(Gravel(25, 56));
  ClassifyOptions options;
  for (options.seed = 1; options.seed <= 5; ++options.seed) {
    const Classification other = Classified(Gravel(25, 56), options);
    EXPECT_NE(other.median.none, first.median.none);
    ExpectNear(other.arithmetic, first.arithmetic, 0.03);
    ExpectNear(other.geometric, first.geometric, 0.03);
    ExpectNear(other.median, first.median, 0.03);
  }
  EXPECT_EQ(Classified(Gravel(25, 56)).median.none, first.median.none);
}

}  // namespace
}  // namespace bms
