#include "channels/bank.h"

#include <array>
#include <cmath>

#include "calibration/settings.h"
#include "channels/training.h"

namespace bms {
namespace {

// Each part's state has a tag of its own, from this one on.
constexpr int kFirstPartTag = 256;

}  // namespace

Bank::Bank(const Calibration& calibration)
    : splitter_(calibration.channels),
      ledger_(calibration.channels.size() + 1),
      onsets_(ledger_.part_count()) {
  const auto add = [&](Calibration part, size_t among) {
    CopyWishes(calibration, part);
    part.false_alarm_budget =
        BudgetShare(calibration.false_alarm_budget, among);
    part.channels.clear();
    detectors_.push_back(std::make_unique<SeriesDetector>(part));
    glances_.push_back(detectors_.back()->glance());
  };
  for (const Channel& channel : calibration.channels)
    add(channel.own, calibration.channels.size());
  add(calibration, 1);
}

bool Bank::Add(Mark mark, std::span<const double> row) {
  ledger_.Add(mark, splitter_.Split(row));
  return ledger_.end() % kStride == 0;
}

// The rows have consecutive indices, and coordinates if the first has.
void Bank::Feed(int64_t from, int64_t to, std::vector<Word>& words) {
  const auto count = static_cast<size_t>(to - from);
  const Mark first = ledger_.MarkOf(from);
  std::array<double, kStride> values, coordinates;
  for (size_t i = 0; i < count; ++i)
    coordinates[i] = ledger_.MarkOf(from + i).coordinate;
  std::vector<Event> events;
  for (size_t part = 0; part < detectors_.size(); ++part) {
    SeriesDetector& detector = *detectors_[part];
    if (const int64_t gap = first.index - detector.next_index(); gap > 0)
      detector.Skip(gap);
    for (size_t i = 0; i < count; ++i) values[i] = ledger_.At(part, from + i);
    detector.Push(
        std::span(values).first(count),
        std::span(coordinates).first(std::isnan(first.coordinate) ? 0 : count),
        events);
    for (Event& event : events) words.push_back({part, std::move(event)});
    events.clear();
  }
}

std::vector<Word> Bank::Judge(bool closing) {
  std::vector<Word> words;
  for (int64_t row = judged_ + 1; row <= ledger_.end(); ++row) {
    const Mark last = ledger_.MarkOf(row - 1);
    if (row < ledger_.end() && ledger_.MarkOf(row).index == last.index + 1 &&
        std::isnan(ledger_.MarkOf(row).coordinate) ==
            std::isnan(last.coordinate))
      continue;
    Feed(judged_, row, words);
    judged_ = row;
  }
  for (size_t part = 0; part < detectors_.size(); ++part) {
    if (closing) {
      std::vector<Event> events;
      detectors_[part]->Finish(events);
      for (Event& event : events) words.push_back({part, std::move(event)});
    }
    onsets_[part] = glances_[part].onset;
    glances_[part] = detectors_[part]->glance();
  }
  return words;
}

void Bank::StartLevel(size_t part, Stretch rows) {
  const auto index_of = [&](int64_t row) {
    return ledger_.MarkOf(std::clamp(row, ledger_.begin(), ledger_.end() - 1))
        .index;
  };
  detectors_[part]->StartLevel({index_of(rows.begin), index_of(rows.end)});
  glances_[part] = detectors_[part]->glance();
}

bool Bank::Transfer(Archive& archive, int64_t next_index) {
  archive(139, judged_);
  if (!splitter_.Transfer(archive) || !ledger_.Transfer(archive, next_index) ||
      judged_ > ledger_.end() || judged_ < ledger_.end() / kStride * kStride)
    return false;
  for (size_t part = 0; part < detectors_.size(); ++part) {
    SeriesDetector& detector = *detectors_[part];
    std::string state = archive.reading() ? "" : detector.Save();
    archive(kFirstPartTag + static_cast<int>(part), state);
    if (!archive.reading()) continue;
    if (!detector.Restore(state).ok() ||
        detector.next_index() !=
            (judged_ == 0 ? 0 : ledger_.MarkOf(judged_ - 1).index + 1))
      return false;
    glances_[part] = detector.glance();
  }
  return true;
}

}  // namespace bms
