// The joiner's changes and drifts.

#include <algorithm>
#include <cmath>

#include "channels/joiner.h"
#include "events/describe.h"

namespace bms {
namespace {

// A part that has not moved starts its new level so many rows back. The common
// part has settled by then, and a move among those rows is still seen.
constexpr int64_t kFreshRows = 16;
// The standard errors of a gain that a channel must move beyond.
constexpr double kGainReach = 4;
// An instrument drifts until none of its parts has for so many rows.
constexpr int64_t kCalmRows = 64;

}  // namespace

// The earliest move is told first, by the common part or else the clearest.
void Joiner::TellMoves(std::vector<Word> words, std::vector<Event>& events) {
  std::erase_if(words, [&](const Word& word) { return IsFollowing(word); });
  std::ranges::stable_sort(words, {},
                           [](const Word& word) { return word.event.index; });
  while (!words.empty()) {
    const Event& earliest = words.front().event;
    const int64_t last =
        std::max(earliest.index_high, earliest.index + kShortestLevel - 1);
    const auto teller =
        std::ranges::max_element(words, {}, [&](const Word& word) {
          return std::tuple(
              word.event.index_low <= last, word.part == bank_.common(),
              word.part == words.front().part && &word != &words.front()
                  ? -HUGE_VAL
                  : word.event.log_r);
        });
    // A part's own words stay in their order.
    const auto first = std::ranges::find(words, teller->part, &Word::part);
    Word word = std::move(*first);
    words.erase(first);
    const std::optional<Finding> finding = Inquire(word, words);
    if (!finding) continue;
    Word told = Describe(word, *finding);
    word.event.index = told.event.index;
    herald_.Report(std::move(told), events);
    StartLevels(word, *finding, words);
  }
}

// Parts that share a drift tell it late, and some as faint steps.
bool Joiner::IsFollowing(const Word& word) {
  if (word.part == pool() || followers_[word.part] == 0) return false;
  if (word.event.kind == EventKind::kDrift) {
    followers_[word.part] = 0;
    return true;
  }
  const NoiseCurve* noise = bank_.glances()[word.part].noise;
  return noise != nullptr && std::abs(word.event.shift) < 2 * kClip * noise->sd;
}

Site Joiner::SiteOf(const Word& word, std::span<const Word> later) const {
  const Ledger& rows = ledger();
  int64_t row = rows.RowOf(word.event.index);
  Site site = {row > start_ ? LevelBegin() : rows.begin(), {}, rows.end()};
  if (const auto next = std::ranges::find(later, word.part, &Word::part);
      next != later.end())
    site.to = std::max(row, rows.RowOf(next->event.index));
  // A soft edge reaches as far beyond its middle as it began before it.
  int64_t reach = 0;
  if (word.event.kind == EventKind::kDrift ||
      row < rows.begin() + kShortestLevel) {
    row = (row + site.to) / 2;
  } else if (word.part != pool() && bank_.earlier_onset(word.part)) {
    reach =
        std::clamp<int64_t>(row - rows.RowOf(*bank_.earlier_onset(word.part)),
                            0, std::min(site.to - row, row - site.from) / 2);
  }
  site.move = {row - reach, row + reach};
  return site;
}

// The most that a channel's move has shifted another part by, until the channel
// lost its weight. A larger move is outvoted at once.
double Joiner::LeakOf(size_t mover, double size, size_t part) const {
  const Channel& channel = calibration_.channels[mover];
  if (channel.gain == 0) return 0;
  const double shift = std::min(std::abs(size), 4 * kClip * channel.spread);
  const double gain = part < width() ? calibration_.channels[part].gain : 1;
  return std::abs(shift * gain / channel.gain) /
         static_cast<double>(width() - 1);
}

// Such a part is left to tell its own move, if that is more than a `leak`.
bool Joiner::MovesElsewhere(size_t part, const Site& site, double leak,
                            std::span<const Word> later) const {
  const Glance& glance = bank_.glances()[part];
  const auto word = std::ranges::find(later, part, &Word::part);
  if (glance.drifting && word == later.end()) return true;
  const std::optional<int64_t> onset =
      word != later.end() ? word->event.index : glance.onset;
  if (!onset) return false;
  const int64_t row = ledger().RowOf(*onset);
  Site own = {site.move.end, {row, row}, ledger().end()};
  if (row < site.move.begin)
    own = {ledger().begin(), {row, row}, site.move.begin};
  if (row < ledger().begin() + kShortestLevel) return true;
  const Shift shift = ShiftAt(ledger(), part, glance, own);
  return (row <= site.move.begin - kShortestLevel ||
          row >= site.move.end + kShortestLevel) &&
         shift.z2() >= bars_.warning - kLead &&
         (row < site.move.begin || std::abs(shift.size) > leak);
}

std::optional<Joiner::Finding> Joiner::Inquire(
    const Word& word, std::span<const Word> later) const {
  std::vector<Gain> gains;
  for (size_t j = 0; j < width(); ++j)
    gains.push_back({calibration_.channels[j].gain, gain_errors_[j]});
  Finding finding = {SiteOf(word, later), {}, {}};
  const Site& site = finding.site;
  std::vector<Shift>& shifts = finding.shifts =
      ShiftsAt(ledger(), bank_.glances(), gains, site, word.part);
  const Shift common = shifts.back();
  const size_t mover = std::ranges::max_element(
                           shifts.begin(), shifts.end() - 1, {}, &Shift::z2) -
                       shifts.begin();
  const bool drift = word.event.kind == EventKind::kDrift;
  for (size_t part = 0; part < shifts.size(); ++part) {
    const bool apart =
        drift ? bank_.glances()[part].drifting &&
                    std::ranges::find(later, part, &Word::part) == later.end()
              : MovesElsewhere(part, site,
                               LeakOf(mover, shifts[mover].size, part), later);
    if (part != word.part && apart) shifts[part].variance = NAN;
  }
  std::vector<Shift> own(shifts.begin(), shifts.end() - 1);
  for (Shift& shift : own) {
    if (std::isnan(shift.variance)) shift = {};
  }
  finding.suspects = NameChannels(own, word.part == pool() ? 0 : bars_.warning);
  std::vector<size_t>& named = finding.suspects.channels;
  std::erase_if(named, [&](size_t j) {
    return !rules_.IsWorthTelling(own[j].before, own[j].size);
  });

  if (word.part < width() &&
      std::ranges::find(named, word.part) == named.end()) {
    // The word may reach further back than the rows that are held.
    const double age =
        static_cast<double>(ledger().MarkOf(site.to - 1).index -
                            word.event.index) /
        static_cast<double>(std::max<int64_t>(1, site.to - site.move.end));
    if (common.z2() >= kClear * kClear &&
        std::abs(word.event.shift) <= kGainReach * gain_errors_[word.part] *
                                          std::abs(common.size) *
                                          std::max(1.0, age))
      return std::nullopt;
    if (named.empty()) named.push_back(word.part);
  }
  finding.common = word.part == bank_.common()
                       ? named.empty() || common.z2() >= kClear * kClear
                       : !std::isnan(shifts.back().variance) &&
                             common.z2() >= bars_.warning &&
                             rules_.IsWorthTelling(common.before, common.size);
  if (!finding.common && named.empty()) return std::nullopt;
  return finding;
}

// The event becomes that of the common part if it moved, and otherwise of the
// clearest channel.
Word Joiner::Describe(Word word, const Finding& finding) const {
  Event& event = word.event;
  std::vector<size_t> named = finding.suspects.channels;
  if (named.size() > 1 && word.part < width() &&
      event.kind == EventKind::kChange && event.index_low < event.index_high)
    Relocate(ledger(), finding.shifts, named, finding.site, event);
  // A drift's shifts were measured on a part of it, and the pool's have no
  // unit.
  const bool drift = event.kind == EventKind::kDrift;
  double whole = drift ? 2 : 1;
  if (drift && word.part != pool() &&
      finding.shifts[word.part].z2() >= kClear * kClear)
    whole = std::abs(event.shift / finding.shifts[word.part].size);
  if (const auto teller = std::ranges::find(named, word.part);
      teller != named.end())
    std::rotate(named.begin(), teller, teller + 1);
  const size_t lead = finding.common ? bank_.common() : named.front();
  if (lead != word.part) {
    const Shift& shift = finding.shifts[lead];
    const double factor = whole * shift.size / event.shift;
    event.slope = drift && std::isfinite(factor) ? event.slope * factor : 0;
    if (event.coordinate_slope &&
        !std::isfinite(*event.coordinate_slope *= factor))
      event.coordinate_slope.reset();
    SetLevels(shift.before, shift.before + whole * shift.size, event);
    event.excerpt = {};
  }
  // A channel's own detector misses the share that the common part took.
  if (const Shift& shift = finding.shifts[lead];
      lead == word.part && lead < width() && !drift &&
      shift.z2() >= kClear * kClear && shift.size * event.shift > 0)
    SetLevels(event.level_before, event.level_before + shift.size, event);
  event.common = finding.common;
  for (const size_t j : named)
    event.channels.push_back(
        {calibration_.channels[j].name,
         j == lead ? event.shift : whole * finding.shifts[j].size});
  word.part = lead;
  return word;
}

// Takes the words that are thereby told out of `later`.
void Joiner::StartLevels(const Word& word, const Finding& finding,
                         std::vector<Word>& later) {
  const std::vector<size_t>& named = finding.suspects.channels;
  const Site& site = finding.site;
  const bool drift = word.event.kind == EventKind::kDrift;
  const bool many = finding.suspects.spread || 2 * named.size() >= width();
  const int64_t end = ledger().end();
  const int64_t row = ledger().RowOf(word.event.index);
  const int64_t reach = drift ? 0 : (site.move.end - site.move.begin) / 2;
  const int64_t fresh = std::max(row + reach, end - kFreshRows);
  for (size_t part = 0; part < finding.shifts.size(); ++part) {
    const Shift& shift = finding.shifts[part];
    if (std::isnan(shift.variance)) continue;
    const bool own = part < width();
    const bool moved =
        own ? std::ranges::find(named, part) != named.end() : finding.common;
    if (own && !drift && site.to == end) {
      const std::vector<double> since =
          ledger().Values(part, site.move.end, end);
      if (!since.empty()) bank_.splitter().Rebase(part, Median(since));
    }
    if (own && moved) {
      // A channel that has lost a tenth of its signal may have lost a tenth of
      // its gain.
      const Channel& channel = calibration_.channels[part];
      const double share = std::abs(shift.size) < std::abs(channel.level)
                               ? std::abs(shift.size / channel.level)
                               : 1;
      gain_errors_[part] =
          std::max(gain_errors_[part], share * std::abs(channel.gain));
      if (!many) bank_.splitter().Distrust(part);
    }
    if (part == word.part && (moved || drift)) continue;
    if (const auto same = std::ranges::find(later, part, &Word::part);
        part != word.part && same != later.end() &&
        ledger().RowOf(same->event.index) <
            site.to - (site.to < end ? kShortestLevel - 1 : 0) &&
        (moved || !drift)) {
      later.erase(same);
      // What leaked into this part ebbs away again.
      if (!moved && site.to == end)
        bank_.StartLevel(part, {row - reach, fresh});
    } else if (drift && (moved || (own && many))) {
      followers_[part] = 1;
    } else if (!drift || (!finding.common && (!bank_.glances()[part].warned ||
                                              shift.z2() < kClear * kClear))) {
      bank_.StartLevel(part, {row - reach, moved ? row + reach : fresh});
    }
  }
  if (drift) {
    drift_end_ = end + kCalmRows;
    return;
  }
  start_ = std::clamp(row + reach, start_, end);
  pool_.Restart(std::min(fresh, end));
  Hush({row - reach - kSettle,
        std::min(end, row + reach + kDriftReadings) + kSettle});
}

// The pool is silent while anything drifts. At the end, the parts that followed
// start a new level.
void Joiner::FollowDrifts(const Pool::Sight& sight) {
  const std::span<const Glance> glances = bank_.glances();
  const int64_t end = ledger().end();
  if (std::ranges::any_of(glances, &Glance::drifting) ||
      (drift_end_ != 0 && sight.z2 >= bars_.warning))
    drift_end_ = end + kCalmRows;
  if (drift_end_ == 0 || end < drift_end_ ||
      std::ranges::any_of(glances, &Glance::warned))
    return;
  drift_end_ = 0;
  const int64_t fresh = std::max<int64_t>(0, end - kFreshRows);
  for (size_t part = 0; part < glances.size(); ++part) {
    if (part < width() || followers_[part] != 0)
      bank_.StartLevel(part, {fresh, fresh});
    followers_[part] = 0;
  }
  pool_.Restart(fresh);
}

}  // namespace bms
