#include "channels/instrument.h"

#include <algorithm>
#include <cmath>

#include "bms/channels.h"
#include "channels/training.h"

namespace bms {
namespace {

// A stream learns from so many rows that differ, or from so many in all.
constexpr int64_t kLearningRows = 200;
constexpr size_t kMostWaitingRows = 1024;

}  // namespace

void Instrument::Adopt(const Calibration& calibration) {
  joiner_.reset();
  calibration_ = calibration;
  calibration_.summary = {};
  if (!calibration_.learns) joiner_.emplace(calibration_);
}

void Instrument::Push(std::span<const double> values,
                      std::span<const double> coordinates,
                      std::vector<Event>& events) {
  const size_t first = events.size();
  for (size_t i = 0; i < values.size() / width(); ++i) {
    const std::span<const double> row = values.subspan(i * width(), width());
    const Mark mark = {next_index_++,
                       coordinates.empty() || !std::isfinite(coordinates[i])
                           ? NAN
                           : coordinates[i]};
    if (std::ranges::none_of(row, [](double x) { return std::isfinite(x); })) {
      ++missing_count_;
    } else if (joiner_) {
      joiner_->Add(mark, row, false, events);
    } else {
      Wait(mark, row, events);
    }
  }
  Tally(first, events);
}

void Instrument::Wait(Mark mark, std::span<const double> row,
                      std::vector<Event>& events) {
  std::ranges::transform(row, std::back_inserter(cells_), CleanCell);
  indices_.push_back(mark.index);
  coordinates_.push_back(mark.coordinate);
  const std::span<const double> cells = cells_;
  if (indices_.size() == 1 ||
      !IsSameRow(cells.last(width()), cells.last(2 * width()).first(width())))
    ++news_;
  if (news_ >= kLearningRows || indices_.size() >= kMostWaitingRows)
    Learn(events);
}

// Rows that are all the same teach nothing. Half of them stay, as the level
// that a later change would leave.
void Instrument::Learn(std::vector<Event>& events) {
  CalibrationOptions options;
  options.detect.channels = ChannelNames(calibration_);
  absl::StatusOr<Calibration> learned =
      CalibrateChannels({&cells_, 1}, options);
  news_ = 0;
  if (!learned.ok()) {
    const auto half = std::ssize(indices_) / 2;
    cells_.erase(cells_.begin(),
                 cells_.begin() + half * std::ssize(calibration_.channels));
    indices_.erase(indices_.begin(), indices_.begin() + half);
    coordinates_.erase(coordinates_.begin(), coordinates_.begin() + half);
    return;
  }
  CopyWishes(calibration_, *learned);
  Adopt(*learned);
  learned_ = EncodeCalibration(calibration_);
  Replay(events);
}

void Instrument::Replay(std::vector<Event>& events) {
  const size_t first = events.size();
  for (size_t i = 0; i < indices_.size(); ++i)
    joiner_->Add({indices_[i], coordinates_[i]},
                 std::span(cells_).subspan(i * width(), width()), true, events);
  for (size_t k = first; k < events.size(); ++k)
    events[k].detected_at_index = indices_.back();
  cells_ = {};
  indices_ = {};
  coordinates_ = {};
  news_ = 0;
}

void Instrument::Tally(size_t first, const std::vector<Event>& events) {
  change_count_ += std::ranges::count(std::span(events).subspan(first),
                                      EventKind::kChange, &Event::kind);
}

void Instrument::Finish(std::vector<Event>& events) {
  const size_t first = events.size();
  if (!joiner_ && !indices_.empty()) Learn(events);
  if (joiner_) joiner_->Finish(events);
  Tally(first, events);
}

// Other gains make other parts, so what has moved is settled first.
void Instrument::Switch(const Calibration& calibration,
                        std::vector<Event>& events) {
  const size_t first = events.size();
  if (joiner_) joiner_->Finish(events);
  learned_.clear();
  Adopt(calibration);
  if (joiner_) Replay(events);
  Tally(first, events);
}

DetectorStatus Instrument::Status() const {
  DetectorStatus status = joiner_ ? joiner_->Status() : DetectorStatus();
  status.learning = !joiner_;
  status.next_index = next_index_;
  status.missing_count = missing_count_;
  status.change_count = change_count_;
  return status;
}

bool Instrument::Transfer(Archive& archive) {
  archive(130, next_index_);
  archive(131, missing_count_);
  archive(132, change_count_);
  archive(133, cells_);
  archive(134, indices_);
  archive(135, coordinates_);
  archive(136, news_);
  const auto is_count = [&](int64_t count) {
    return count >= 0 && count <= next_index_;
  };
  return next_index_ <= kMaxIndex && is_count(missing_count_) &&
         is_count(change_count_) && is_count(news_) &&
         indices_.size() < (joiner_ ? 1 : kMostWaitingRows) &&
         cells_.size() == indices_.size() * width() &&
         coordinates_.size() == indices_.size() &&
         std::ranges::none_of(coordinates_,
                              [](double x) { return std::isinf(x); }) &&
         std::ranges::adjacent_find(indices_, std::greater_equal<>()) ==
             indices_.end() &&
         (indices_.empty() ||
          (indices_.front() >= 0 && indices_.back() < next_index_)) &&
         (!joiner_ || joiner_->Transfer(archive, next_index_));
}

// A state belongs to a calibration of its width, which learns or does not. Its
// stamp is one that no series has.
std::string Instrument::Save() {
  Archive archive;
  int64_t stamp = StampOf(calibration_.learns || !learned_.empty());
  archive(1, stamp);
  archive(129, learned_);
  Transfer(archive);
  return archive.Take();
}

absl::Status Instrument::Restore(std::string_view state) {
  if (absl::Status status = CheckStateVersion(state); !status.ok())
    return status;
  Archive archive(state);
  int64_t stamp = 0;
  archive(1, stamp);
  archive(129, learned_);
  if (!archive.ok()) return DamagedState();
  if (stamp != StampOf(calibration_.learns)) return StateOfAnotherCalibration();
  if (!learned_.empty()) {
    const absl::StatusOr<Calibration> learned = DecodeCalibration(learned_);
    if (!calibration_.learns || !learned.ok() || learned->learns ||
        ChannelNames(*learned) != ChannelNames(calibration_))
      return DamagedState();
    Adopt(*learned);
  }
  return Transfer(archive) && archive.ok() ? absl::OkStatus() : DamagedState();
}

}  // namespace bms
