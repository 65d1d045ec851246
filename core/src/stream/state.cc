// Saving and restoring a detector. The order of the fields is the stored
// format.

#include <utility>

#include "fmt/core.h"
#include "stream/archive.h"
#include "stream/detector_impl.h"

namespace bms {
namespace {

constexpr int64_t kStateVersion = 1;

}  // namespace

template <typename Archive>
void Detector::Impl::Transfer(Archive& archive) {
  archive(next_place_, switched_at_, change_count_, final_level_);
  selector_.Transfer(archive);
  drift_.Transfer(archive);
  warner_.Transfer(archive);
  noise_.Transfer(archive);
}

std::string Detector::Impl::Save() {
  StateWriter writer;
  writer(kStateVersion, int64_t{window()}, int64_t{history_.reach()});
  Transfer(writer);
  history_.Save(KeepFrom()).Transfer(writer);
  return writer.Take();
}

absl::Status Detector::Impl::Restore(std::string_view state) {
  StateReader reader(state);
  int64_t version = 0;
  int64_t saved_window = 0;
  int64_t saved_reach = 0;
  reader(version, saved_window, saved_reach);
  if (version > kStateVersion) {
    return absl::FailedPreconditionError(fmt::format(
        "the detector's state has format version {}, but this release reads up "
        "to {}; use a newer release",
        version, kStateVersion));
  }
  History::Saved saved;
  Transfer(reader);
  saved.Transfer(reader);
  const auto damaged = [] {
    return absl::DataLossError(
        "the detector's state is damaged; restore it from a backup");
  };
  if (version < 1 || !reader.complete()) return damaged();
  if (saved_window != window() || saved_reach != history_.reach()) {
    return absl::FailedPreconditionError(
        "the detector's state was saved under another calibration; give that "
        "one");
  }
  if (!history_.Restore(std::move(saved))) return damaged();
  const int64_t first_place = history_.begin() + window();
  const int64_t scored_end = history_.guarded_end() - window() + 1;
  const bool consistent =
      next_place_ >= std::max(first_place, scored_end) &&
      next_place_ <= std::max(first_place, history_.end()) &&
      switched_at_ <= history_.end() && change_count_ >= 0 &&
      change_count_ <= history_.end() &&
      selector_.Within(first_place, scored_end, next_place_) &&
      (!selector_.waiting() ||
       (next_place_ == scored_end && selector_.Due(window()) >= scored_end)) &&
      (robust() ? warner_.Fits(history_, window()) : !warner_.open_place()) &&
      noise_.valid();
  return consistent ? absl::OkStatus() : damaged();
}

}  // namespace bms
