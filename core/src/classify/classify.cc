#include "bms/classify.h"

#include <algorithm>
#include <utility>

#include "classify/dependence.h"
#include "classify/movers.h"
#include "classify/posterior.h"
#include "classify/search.h"
#include "classify/table.h"
#include "classify/verdict.h"
#include "fmt/core.h"
#include "range_check.h"

namespace bms {
namespace classify {
namespace {

// Reports to the user's callback, if any, as the part from `begin` to `end`.
Progress Part(const Progress& progress, double begin, double end) {
  return [&progress, begin, end](double fraction) {
    return !progress || progress(begin + (end - begin) * fraction);
  };
}

ModelPosterior Models(const Posterior& posterior, Factor factor) {
  const Eigen::Array4d& models = posterior.models[factor];
  return {models[0], models[1], models[2], models[3]};
}

LocationPosterior Locations(const Posterior& posterior, ChangeModel model,
                            std::span<const int64_t> indices) {
  const auto row = posterior.locations.row(static_cast<int>(model) - 1);
  return {{indices.begin(), indices.begin() + row.size()},
          {row.begin(), row.end()}};
}

std::vector<std::string> CautionsAbout(const Table& table) {
  const std::vector<Eigen::Index> wandering = FindWandering(table.rows);
  if (wandering.empty()) return {};
  return {fmt::format(
      "The rows are not independent: the readings of \"{}\"{} follow those "
      "before them, which passes for changes here. Use detect{}, which allows "
      "for that.",
      table.channels[wandering[0]],
      wandering.size() > 1 ? fmt::format(" and {} more", wandering.size() - 1)
                           : "",
      table.channels.size() > 1 ? " --together" : "")};
}

// `own_indices` is empty, or replaces the rows' numbers in the result.
absl::StatusOr<Classification> Run(std::span<const double> values,
                                   std::span<const std::string> channels,
                                   std::span<const int64_t> own_indices,
                                   const ClassifyOptions& options) {
  const absl::Status ranges = CheckRanges(
      {{"the number of channels", static_cast<double>(channels.size()), 1,
        kMaxChannels},
       {"training_draws", static_cast<double>(options.training_draws), 0,
        kMaxDraws},
       {"importance_draws", static_cast<double>(options.importance_draws), 0,
        kMaxDraws}});
  if (!ranges.ok()) return ranges;
  const auto table = MakeTable(values, channels, options);
  if (!table.ok()) return table.status();
  const Rows rows = table->rows;
  std::vector<int64_t> indices = table->indices;
  std::vector<int64_t> spike_indices = table->spike_indices;
  if (!own_indices.empty()) {
    for (int64_t& index : indices) index = own_indices[index];
    for (int64_t& index : spike_indices) index = own_indices[index];
  }

  Classification result;
  result.constant_channels = table->constant_channels;
  result.cautions = CautionsAbout(*table);
  if (options.caution) std::ranges::for_each(result.cautions, options.caution);

  const double first_part = options.recursive ? 0.2 : 1;
  const auto posterior =
      ComputePosterior(rows, options, Part(options.progress, 0, first_part));
  if (!posterior.ok()) return posterior.status();
  const Finding whole = Decide(*posterior, LeastSide(rows));
  std::vector<Finding> changes;
  if (whole.model != ChangeModel::kNone) changes = {whole};
  if (options.recursive && !changes.empty()) {
    auto all =
        FindAll(rows, whole, options, Part(options.progress, first_part, 1));
    if (!all.ok()) return all.status();
    changes = *std::move(all);
  }

  result.verdict = Verdict(whole, changes, indices);
  result.model = whole.model;
  result.arithmetic = Models(*posterior, kArithmetic);
  result.geometric = Models(*posterior, kGeometric);
  result.median = Models(*posterior, kMedian);
  const auto places = std::span(indices).subspan(LeastSide(rows));
  result.mean_location = Locations(*posterior, ChangeModel::kMean, places);
  result.covariance_location =
      Locations(*posterior, ChangeModel::kCovariance, places);
  result.both_location = Locations(*posterior, ChangeModel::kBoth, places);
  const auto moments = [&](int64_t begin, int64_t end) {
    return MomentsOf(values, channels.size(),
                     std::span(table->indices).subspan(begin, end - begin));
  };
  for (size_t i = 0; i < changes.size(); ++i) {
    const Finding& change = changes[i];
    const int64_t begin = i > 0 ? changes[i - 1].place : 0;
    const int64_t end =
        i + 1 < changes.size() ? changes[i + 1].place : rows.cols();
    result.changes.push_back({indices[change.place], change.model,
                              change.probability, moments(begin, change.place),
                              moments(change.place, end)});
    const Scatter before(rows.middleCols(begin, change.place - begin));
    const Scatter after(rows.middleCols(change.place, end - change.place));
    for (const Eigen::Index k : FindMovers(before, after, change.model))
      result.changes.back().channels.push_back(table->channels[k]);
  }
  result.row_count = values.size() / channels.size();
  result.missing_count =
      result.row_count - rows.cols() - std::ssize(spike_indices);
  result.spike_indices = std::move(spike_indices);
  return result;
}

}  // namespace
}  // namespace classify

absl::StatusOr<Classification> Classify(std::span<const double> values,
                                        std::span<const std::string> channels,
                                        const ClassifyOptions& options) {
  return classify::Run(values, channels, {}, options);
}

absl::StatusOr<Classification> Classify(std::span<const double> values,
                                        std::span<const std::string> channels,
                                        std::span<const int64_t> indices,
                                        const ClassifyOptions& options) {
  if (indices.size() * channels.size() != values.size()) {
    return absl::InvalidArgumentError(
        fmt::format("{} cells of {} channels came with {} indices",
                    values.size(), channels.size(), indices.size()));
  }
  return classify::Run(values, channels, indices, options);
}

absl::StatusOr<Classification> Classify(const Excerpt& excerpt,
                                        const ClassifyOptions& options) {
  if (excerpt.indices.size() != excerpt.values.size()) {
    return absl::InvalidArgumentError(
        fmt::format("the excerpt has {} readings but {} indices",
                    excerpt.values.size(), excerpt.indices.size()));
  }
  const std::string channel = "reading";
  return classify::Run(excerpt.values, {&channel, 1}, excerpt.indices, options);
}

}  // namespace bms
