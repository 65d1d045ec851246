#include "channels/herald.h"

#include <algorithm>
#include <cmath>

#include "channels/inquiry.h"
#include "events/describe.h"

namespace bms {

Herald::Herald(const Bank& bank, const Calibration& calibration)
    : bank_(bank), calibration_(calibration), scorer_(calibration.prior) {}

// A faint change may be settled after a later, plain one. Its interval and
// boundary still say where it began.
void Herald::KeepInOrder(Event& event, int64_t last) const {
  if (event.index > last) return;
  const Ledger& ledger = bank_.ledger();
  const Event moved = ledger.EventAt(
      event.kind, std::min(ledger.RowOf(last + 1), ledger.end() - 1));
  event.index = moved.index;
  event.coordinate = moved.coordinate;
  event.index_high = std::max(event.index_high, event.index);
  if (event.kind == EventKind::kWarning) event.index_low = event.index;
}

// An own part lacks what the common part had departed by. With that, its levels
// are those of the channel's readings.
void Herald::AddExcerptAndLevels(size_t part, Event& event) const {
  const Ledger& ledger = bank_.ledger();
  const int64_t row = ledger.RowOf(event.index);
  if (event.excerpt.values.empty()) event.excerpt = ledger.Around(part, row);
  const std::vector<double> common =
      ledger.Values(bank_.common(), std::max(ledger.begin(), row - kSettle),
                    std::min(ledger.end(), row + kSettle));
  if (part == bank_.common() || common.empty()) return;
  const double lent = CleanCell(bank_.splitter().ShareOf(part, Median(common)));
  if (std::isnan(lent)) return;
  event.level_before += lent;
  event.level_after += lent;
  for (double& value : event.excerpt.values) value += lent;
}

void Herald::Report(Word word, std::vector<Event>& events) {
  const Ledger& ledger = bank_.ledger();
  Event& event = word.event;
  event.detected_at_index = ledger.MarkOf(ledger.end() - 1).index;
  event.warning_index.reset();
  if (event.kind == EventKind::kWarning) {
    KeepInOrder(event, warning_.index);
    if (open_ != 0 || event.index <= warning_.index) return;
    open_ = 1;
    warning_ = {event.index, event.coordinate.value_or(NAN)};
    part_ = static_cast<int64_t>(word.part);
    boundary_ = event.boundary;
    level_ = event.level_before;
    log_c_ = event.log_c;
  } else if (event.kind == EventKind::kChange) {
    KeepInOrder(event, last_change_index_);
    if (event.index <= last_change_index_) return;
    last_change_index_ = event.index;
    event.warning_index = open_warning_index();
    open_ = 0;
  } else {
    Retract(events);
  }
  AddExcerptAndLevels(word.part, event);
  events.push_back(std::move(event));
}

void Herald::Retract(std::vector<Event>& events) {
  if (open_ == 0) return;
  open_ = 0;
  const Ledger& ledger = bank_.ledger();
  const auto part = static_cast<size_t>(part_);
  const int64_t row = ledger.RowOf(warning_.index);
  Event event = StartEvent(EventKind::kRetraction, warning_, 0);
  SetBoundary({boundary_, boundary_, boundary_}, event);
  event.warning_index = event.index;
  event.detected_at_index = ledger.MarkOf(ledger.end() - 1).index;
  const Shift shift = ShiftAt(ledger, part, bank_.glances()[part],
                              {ledger.begin(), {row, row}, ledger.end()});
  SetLevels(level_, level_ + shift.size, event);
  event.log_r = scorer_.LogScore(shift.z2());
  event.log_c = log_c_;
  AddExcerptAndLevels(part, event);
  event.common = part == bank_.common();
  if (!*event.common)
    event.channels = {{calibration_.channels[part].name, event.shift}};
  events.push_back(std::move(event));
}

bool Herald::Transfer(Archive& archive) {
  archive(170, last_change_index_);
  archive(171, open_);
  archive(172, warning_.index);
  archive(173, warning_.coordinate);
  archive(174, part_);
  archive(175, boundary_);
  archive(176, level_);
  archive(177, log_c_);
  const Ledger& ledger = bank_.ledger();
  const int64_t last =
      ledger.end() == 0 ? -1 : ledger.MarkOf(ledger.end() - 1).index;
  return last_change_index_ >= -1 && last_change_index_ <= last &&
         warning_.index >= (open_ != 0 ? 0 : -1) && warning_.index <= last &&
         part_ >= 0 && part_ <= static_cast<int64_t>(bank_.common()) &&
         std::isfinite(boundary_) && std::abs(level_) <= 1e200 &&
         std::isfinite(log_c_);
}

}  // namespace bms
