// Saving and restoring a detector.

#include <array>
#include <cstring>

#include "memory/archive.h"
#include "noise/curve.h"
#include "stream/series_detector.h"

namespace bms {
namespace {

// What a stream has learned is kept in its state.
bool TransferLearned(Archive& archive, Calibration& c) {
  int64_t window = c.window;
  int64_t repeats = c.repeats;
  std::array<double, NoiseCurve::kRungs> spreads = {};
  for (size_t i = 0; i < c.ladder.size(); ++i) spreads[i] = c.ladder[i].spread;
  archive(10, window);
  archive(11, repeats);
  archive(12, spreads);
  archive(13, c.noise_sd);
  archive(14, c.spike_limit);
  archive(15, c.quantum);
  archive(16, c.grain);
  if (!archive.reading()) return true;
  if (window < 0 || window > kMaxWindow || repeats < 1 ||
      repeats > kMostRepeats)
    return false;
  c.window = static_cast<int>(window);
  c.repeats = static_cast<int>(repeats);
  c.learns = false;
  for (size_t i = 0; i < spreads.size(); ++i)
    c.ladder.push_back({c.repeats << i, spreads[i], 0});
  return Validate(c).ok();
}

// A state belongs to the calibration whose profile and window it names.
int64_t Stamp(const Calibration& c, bool learned) {
  if (c.learns || learned) return 0;
  return c.profile == Profile::kPaper ? -c.window : c.window;
}

}  // namespace

bool SeriesDetector::Transfer(Archive& archive) {
  int64_t learned = learned_ ? 1 : 0;
  archive(2, learned);
  archive(3, change_count_);
  if (learned != 0 && (Stamp(calibration_, learned_) != 0 ||
                       !TransferLearned(archive, calibration_)))
    return false;
  learned_ = learned != 0;
  if (!history_.Transfer(archive, watcher_->KeepFrom())) return false;
  if (archive.reading()) Adopt(Calibration(calibration_), {});
  if (learned_) learner_.reset();
  return watcher_->Transfer(archive) &&
         (!learner_ || learner_->Transfer(archive, history_.next_index())) &&
         change_count_ >= 0 && change_count_ <= history_.end();
}

std::string SeriesDetector::Save() {
  Archive archive;
  int64_t stamp = Stamp(calibration_, learned_);
  archive(1, stamp);
  Transfer(archive);
  return archive.Take();
}

absl::Status SeriesDetector::Restore(std::string_view state) {
  // Format 1 begins with its window, and the guard's reach.
  std::array<int64_t, 3> head = {};
  if (state.size() >= sizeof head)
    std::memcpy(head.data(), state.data(), sizeof head);
  const int64_t version = head[0];
  if (absl::Status status = CheckStateVersion(state); !status.ok())
    return status;
  Archive archive(version >= 2 ? state : "");
  if (version != 1 && !archive.ok()) return DamagedState();
  int64_t stamp = head[2] == 0 ? -std::max<int64_t>(head[1], 0) : head[1];
  archive(1, stamp);
  if (stamp != Stamp(calibration_, false)) return StateOfAnotherCalibration();
  const bool sound = version == 1 ? ConvertFormatOne(state)
                                  : Transfer(archive) && archive.ok();
  return sound ? absl::OkStatus() : DamagedState();
}

}  // namespace bms
