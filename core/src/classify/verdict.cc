#include "classify/verdict.h"

#include <algorithm>
#include <array>
#include <vector>

#include "fmt/core.h"

namespace bms::classify {
namespace {

// In the order of ChangeModel, and of Factor.
constexpr std::array kSubjects = {"Nothing", "The level", "The noise",
                                  "The level and the noise"};
constexpr std::array kObjects = {"no change", "a change of level",
                                 "a change of noise",
                                 "a change of level and noise"};
constexpr std::array kFactorNames = {"arithmetic", "geometric", "median"};

std::string Probability(double value) {
  return value > 0.99 ? "probability above 0.99"
                      : fmt::format("probability {:.2f}", value);
}

std::string Listed(const std::vector<std::string>& items) {
  std::string text;
  for (size_t i = 0; i < items.size(); ++i) {
    if (i > 0) text += i + 1 < items.size() ? ", " : " and ";
    text += items[i];
  }
  return text;
}

// What each factor that differs from the finding favours instead.
std::vector<std::string> Dissent(const Finding& finding) {
  std::vector<std::string> views;
  for (int factor = 0; factor < kFactorCount; ++factor) {
    const ChangeModel model = MostProbable(finding.models[factor]);
    if (model == finding.model) continue;
    views.push_back(fmt::format(
        "the {} one favours {} ({:.2f})", kFactorNames[factor],
        kObjects[static_cast<int>(model)], finding.models[factor].maxCoeff()));
  }
  return views;
}

std::string OneFinding(const Finding& finding,
                       std::span<const int64_t> indices) {
  const std::string where =
      finding.model == ChangeModel::kNone
          ? ""
          : fmt::format(" at index {}", indices[finding.place]);
  const std::string text = fmt::format(
      "{} changed{} ({})", kSubjects[static_cast<int>(finding.model)], where,
      Probability(finding.probability));
  const std::vector<std::string> dissent = Dissent(finding);
  if (dissent.empty()) return text + ".";
  return fmt::format(
      "{} by the median Bayes factor, but the three factors disagree: {}.",
      text, Listed(dissent));
}

}  // namespace

std::string Verdict(const Finding& whole, std::span<const Finding> changes,
                    std::span<const int64_t> indices) {
  constexpr size_t kMostListed = 5;
  if (changes.size() <= 1) return OneFinding(whole, indices);
  std::vector<std::string> listed;
  size_t disputed = 0;
  for (const Finding& change : changes) {
    disputed += !Dissent(change).empty();
    if (listed.size() == kMostListed) continue;
    listed.push_back(fmt::format("{} at index {}",
                                 kObjects[static_cast<int>(change.model)],
                                 indices[change.place]));
  }
  if (changes.size() > kMostListed)
    listed.push_back(fmt::format("{} more", changes.size() - kMostListed));
  return fmt::format(
      "There are {} changes: {}{}.", changes.size(), Listed(listed),
      disputed == 0
          ? ""
          : fmt::format("; the three Bayes factors disagree on {} of them",
                        disputed));
}

}  // namespace bms::classify
