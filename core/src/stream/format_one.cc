// Opens a detector state of format 1: little-endian 64-bit integers and doubles
// in a fixed order, each list after its length.

#include <algorithm>
#include <cstring>

#include "live/watcher.h"
#include "paper/watcher.h"
#include "stream/series_detector.h"

namespace bms {
namespace {

class Fields {
 public:
  explicit Fields(std::string_view bytes) : bytes_(bytes) {}

  template <typename Number = int64_t>
  Number Next() {
    Number number = 0;
    ok_ = ok_ && bytes_.size() >= sizeof number;
    if (!ok_) return number;
    std::memcpy(&number, bytes_.data(), sizeof number);
    bytes_.remove_prefix(sizeof number);
    return number;
  }
  // Each entry is `width` numbers.
  template <typename Number>
  std::vector<Number> List(size_t width = 1) {
    const auto size = Next<uint64_t>();
    ok_ = ok_ && size <= bytes_.size() / sizeof(Number) / width;
    std::vector<Number> list(ok_ ? size * width : 0);
    for (Number& number : list) number = Next<Number>();
    return list;
  }
  void Pass(int count) {
    while (count-- > 0) Next();
  }
  bool complete() const { return ok_ && bytes_.empty(); }

 private:
  std::string_view bytes_;
  bool ok_ = true;
};

// `runs` holds pairs: a place, and how many readings are missing before it.
bool SetIndices(std::span<const int64_t> runs, History::Saved& saved) {
  const auto in_range = [](int64_t n) { return n >= 0 && n <= kMaxIndex; };
  if (runs.empty() || !in_range(saved.begin) || runs[0] > saved.begin ||
      !std::ranges::all_of(runs, in_range))
    return false;
  size_t run = 0;
  for (int64_t place = saved.begin;
       place <= saved.begin + std::ssize(saved.raw); ++place) {
    while (run + 2 < runs.size() && runs[run + 2] <= place) run += 2;
    saved.missing_count = runs[run + 1];
    saved.indices.push_back(place + saved.missing_count);
  }
  return true;
}

}  // namespace

bool SeriesDetector::ConvertFormatOne(std::string_view state) {
  Fields fields(state);
  fields.Pass(2);  // The version and the window.
  const int64_t reach = fields.Next();
  PaperWatcher::Scan scan;
  scan.next = fields.Next();
  scan.switched_at = fields.Next();
  change_count_ = fields.Next();
  fields.Pass(1);  // The level at the end of the last block.
  Selector& selector = scan.selector;
  selector.leaders = fields.List<int64_t>();
  selector.best = fields.Next<double>();
  selector.last_selected = fields.Next();
  fields.Pass(11);  // Of drift, and of the sums that gave warnings.
  const int64_t warning_sign = fields.Next();
  const int64_t warning_place = fields.Next();
  fields.Pass(2);  // The recent noise.
  History::Saved saved;
  saved.begin = fields.Next();
  const int64_t spike_count = fields.Next();
  saved.raw = fields.List<double>();
  saved.coordinates = fields.List<double>();
  const std::vector<int64_t> runs = fields.List<int64_t>(2);
  if (!fields.complete() || learner_ || !SetIndices(runs, saved) ||
      !history_.Load(std::move(saved)) ||
      std::min(change_count_, spike_count) < 0 ||
      std::max(change_count_, spike_count) > history_.end()) {
    return false;
  }

  const int64_t begin = history_.begin();
  const int64_t end = history_.end();
  Handover handover = {.start = begin, .spike_count = spike_count};
  if (calibration_.profile == Profile::kPaper) {
    auto watcher =
        std::make_unique<PaperWatcher>(calibration_, history_, handover);
    const bool fits = watcher->Resume(std::move(scan));
    watcher_ = std::move(watcher);
    return fits;
  }

  const bool warned = warning_sign != 0;
  if (reach < 0 || reach > Guard::kLongestReach ||
      !selector.Within(begin, end, end) ||
      (warned && (warning_place <= begin || warning_place >= end))) {
    return false;
  }
  // A reported change lies within half a window of the place that was selected.
  handover.start =
      std::clamp(selector.last_selected + calibration_.window / 2, begin, end);
  if (selector.waiting()) {
    handover.suspect = selector.leaders.back();
    handover.start = std::clamp(*handover.suspect - calibration_.window, begin,
                                handover.start);
  }
  // A warning that has ended is at least two windows old.
  if (end > begin)
    handover.last_warning_index =
        history_.MarkOf(std::max(begin, end - 2 * int64_t{calibration_.window}))
            .index;
  // The spikes among the readings that are held would be counted again.
  DetectorStatus held;
  RobustWatcher(calibration_, history_, {}).Describe(held);
  handover.spike_count = std::max<int64_t>(0, spike_count - held.spike_count);
  auto watcher =
      std::make_unique<RobustWatcher>(calibration_, history_, handover);
  if (warned) watcher->AdoptWarning(warning_place, warning_sign < 0 ? -1 : 1);
  watcher_ = std::move(watcher);
  return true;
}

}  // namespace bms
