#include "channels/joiner.h"

#include <algorithm>
#include <cmath>

#include "channels/training.h"
#include "events/describe.h"

namespace bms {
namespace {

// What a retracted warning does to the pool's doubt. That fades at the rate at
// which the budget allows such warnings.
constexpr double kDoubtGrowth = 1.25;
constexpr double kMostDoubt = 1e3;
// The pool's warning stays open down to this share of its bar.
constexpr double kFadedShare = 0.5;
// The projection is judged so many times while its shift's age doubles.
constexpr int64_t kProbesInAnAge = 8;
// Parts differ by up to so many rows on where one change of noise began.
constexpr int64_t kNoisePlay = 96;
constexpr size_t kMostHushes = 8;

}  // namespace

Joiner::Joiner(const Calibration& calibration)
    : calibration_(calibration),
      rules_(Settings(calibration).rules),
      bars_(BudgetShare(calibration.false_alarm_budget)),
      scorer_(calibration.prior),
      bank_(calibration),
      pool_(bank_.ledger()),
      herald_(bank_, calibration),
      followers_(width() + 1),
      named_silent_(width()) {
  for (const Channel& channel : calibration.channels)
    gain_errors_.push_back(channel.gain_error);
}

void Joiner::Add(Mark mark, std::span<const double> row, bool late,
                 std::vector<Event>& events) {
  if (bank_.Add(mark, row)) Step(false, late, events);
}

void Joiner::Finish(std::vector<Event>& events) {
  if (ledger().end() == 0) return;
  Step(true, true, events);
  herald_.Retract(events);
  start_ = ledger().end();
  pool_.Restart(start_);
}

void Joiner::Step(bool closing, bool late, std::vector<Event>& events) {
  std::vector<Word> moves, noises, warnings;
  for (Word& word : bank_.Judge(closing)) {
    const EventKind kind = word.event.kind;
    if (kind == EventKind::kRetraction) continue;
    (kind == EventKind::kWarning ? warnings
     : kind == EventKind::kNoise ? noises
                                 : moves)
        .push_back(std::move(word));
  }
  Pool::Sight sight = pool_.Look(bank_.splitter(), bank_.glances());
  sight.z2 /= pool_doubt_;
  FollowDrifts(sight);
  // A move of the common part shows in the own parts through their gains.
  if (drift_end_ != 0 || bank_.glances().back().warned ||
      rules_.least_shift > 0 || rules_.least_share > 0)
    sight = {};
  // A part that has warned will tell its own move, which it sees unclipped.
  if (moves.empty() && std::ranges::none_of(bank_.glances(), &Glance::warned)) {
    if (std::optional<Word> word = Probe(sight, closing))
      moves.push_back(*std::move(word));
  }
  const size_t told = events.size();
  if (!moves.empty()) TellMoves(std::move(moves), events);
  if (events.size() > told) {
    sight = {};
    pool_warned_ = 0;
  }
  for (Word& word : noises) TellNoise(std::move(word), events);
  TellSilences(events);
  if (!late) Warn(std::move(warnings), sight, events);
}

// The pool says only that something has moved. What it is, and where, is judged
// as for any series.
std::optional<Word> Joiner::Probe(const Pool::Sight& sight, bool closing) {
  const int64_t end = ledger().end();
  if (sight.z2 < bars_.change || (end < probe_due_ && !closing))
    return std::nullopt;
  probe_due_ = end + (end - sight.row) / kProbesInAnAge;
  Calibration learning = LearningCalibration();
  CopyWishes(calibration_, learning);
  SeriesDetector judge(learning);
  std::vector<Event> said;
  int64_t row = pool_.begin();
  for (const double value : pool_.Project(sight.row)) {
    const Mark mark = ledger().MarkOf(row++);
    judge.Skip(mark.index - judge.next_index());
    judge.Push({&value, 1},
               {&mark.coordinate, std::isnan(mark.coordinate) ? 0U : 1U}, said);
  }
  if (closing) judge.Finish(said);
  for (Event& event : said) {
    if (event.kind == EventKind::kChange || event.kind == EventKind::kDrift)
      return Word{pool(), std::move(event)};
  }
  return std::nullopt;
}

void Joiner::Warn(std::vector<Word> words, const Pool::Sight& sight,
                  std::vector<Event>& events) {
  const std::span<const Glance> glances = bank_.glances();
  std::erase_if(words, [&](const Word& word) {
    return !glances[word.part].warned || followers_[word.part] != 0;
  });
  pool_doubt_ -= (pool_doubt_ - 1) * Bank::kStride *
                 BudgetShare(calibration_.false_alarm_budget) / 1e6;
  if (herald_.open_warning_index()) {
    if (sight.z2 >= kFadedShare * bars_.warning ||
        std::ranges::any_of(glances, &Glance::warned))
      return;
    herald_.Retract(events);
    if (pool_warned_ != 0)
      pool_doubt_ = std::min(pool_doubt_ * kDoubtGrowth, kMostDoubt);
    return;
  }
  pool_warned_ = words.empty() && sight.z2 >= bars_.warning ? 1 : 0;
  if (pool_warned_ != 0) {
    Word word = {0, ledger().EventAt(EventKind::kWarning, sight.row)};
    word.event.log_r = scorer_.LogScore(sight.z2);
    word.event.log_c = scorer_.LogC(bars_.warning);
    Shift clearest;
    for (size_t j = 0; j < width(); ++j) {
      const Shift shift =
          ShiftAt(ledger(), j, glances[j],
                  {pool_.begin(), {sight.row, sight.row}, ledger().end()});
      if (shift.z2() <= clearest.z2()) continue;
      clearest = shift;
      word.part = j;
    }
    SetLevels(clearest.before, clearest.before + clearest.size, word.event);
    words.push_back(std::move(word));
  }
  if (words.empty()) return;
  Word& word = words.back().part == bank_.common()
                   ? words.back()
                   : *std::ranges::max_element(words, {}, [](const Word& w) {
                       return w.event.log_r;
                     });
  word.event.common = word.part == bank_.common();
  if (!*word.event.common)
    word.event.channels = {
        {calibration_.channels[word.part].name, word.event.shift}};
  herald_.Report(std::move(word), events);
}

void Joiner::Hush(Stretch rows) {
  if (hushes_.size() == 2 * kMostHushes)
    hushes_.erase(hushes_.begin(), hushes_.begin() + 2);
  hushes_.insert(hushes_.end(), {rows.begin, rows.end});
}

// A change of noise in most channels is the instrument's.
void Joiner::TellNoise(Word word, std::vector<Event>& events) {
  const std::span<const Glance> glances = bank_.glances();
  Event& event = word.event;
  const int64_t row = ledger().RowOf(event.index);
  const bool alone = word.part < width() && event.noise_after == 0 &&
                     2 * std::ranges::count_if(glances, &Glance::stuck) <=
                         std::ssize(glances) &&
                     bank_.splitter().trusts(word.part);
  for (size_t k = 0; k < hushes_.size() && !alone; k += 2) {
    if (row >= hushes_[k] && row < hushes_[k + 1]) return;
  }
  // The level has moved too, and that will be told.
  if (const std::optional<int64_t> onset = glances.back().onset;
      !alone && glances.back().warned && onset &&
      std::abs(ledger().RowOf(*onset) - row) <= kSettle)
    return;
  const Site site = {std::max(ledger().begin(), row - kDriftReadings),
                     {row, row},
                     ledger().end()};
  event.common = word.part == bank_.common() ||
                 NoiseDiffers(ledger(), bank_.common(), site);
  std::vector<size_t> named;
  for (size_t j = 0; j < width(); ++j) {
    // A faulty channel's own part holds some of the common part.
    if (*event.common && !bank_.splitter().trusts(j)) continue;
    if (j == word.part || NoiseDiffers(ledger(), j, site))
      named.insert(j == word.part ? named.begin() : named.end(), j);
  }
  if (2 * named.size() > width() && !alone) {
    event.common = true;
    named.clear();
  }
  for (const size_t j : named) {
    const std::vector<double> since =
        ledger().Values(j, std::min(row + 1, site.to), site.to);
    const bool stuck = j == word.part
                           ? event.noise_after == 0
                           : !since.empty() && std::ranges::min(since) ==
                                                   std::ranges::max(since);
    event.channels.push_back(
        {calibration_.channels[j].name, 0,
         stuck ? ChannelFault::kStuck : ChannelFault::kNoise});
    bank_.splitter().Distrust(j);
  }
  Hush({row - kNoisePlay, std::min(row + kNoisePlay, site.to + kSettle)});
  herald_.Report(std::move(word), events);
}

// So many empty cells in a row are as rare as a false change.
int64_t Joiner::Patience(size_t channel) const {
  const double share = calibration_.channels[channel].missing_share;
  return share == 0 || share == 1
             ? kSettle
             : std::llround(std::clamp<double>(bars_.change / -std::log(share),
                                               kSettle, kMaxWindow));
}

ChannelFault Joiner::SilenceOf(size_t channel) const {
  return std::isnan(ledger().At(channel, ledger().end() - 1))
             ? ChannelFault::kMissing
             : ChannelFault::kStuck;
}

// Channels that fall silent are named as soon as the first of them is sure.
void Joiner::TellSilences(std::vector<Event>& events) {
  const Splitter& splitter = bank_.splitter();
  std::optional<size_t> first;
  for (size_t j = 0; j < width(); ++j) {
    if (splitter.silence(j) == 0) named_silent_[j] = 0;
    if (!first && named_silent_[j] == 0 && splitter.silence(j) >= kSettle &&
        splitter.silence(j) >= Patience(j))
      first = j;
  }
  if (!first) return;
  const int64_t silence = splitter.silence(*first);
  const int64_t row = std::max(ledger().begin(), ledger().end() - silence);
  Event event = ledger().EventAt(EventKind::kNoise, row);
  event.common = false;
  for (size_t j = 0; j < width(); ++j) {
    if (named_silent_[j] != 0 || splitter.silence(j) < silence - kShortestLevel)
      continue;
    named_silent_[j] = 1;
    event.channels.insert(
        j == first ? event.channels.begin() : event.channels.end(),
        {calibration_.channels[j].name, 0, SilenceOf(j)});
  }
  SetLevels(splitter.offset(*first), splitter.offset(*first), event);
  if (const NoiseCurve* noise = bank_.glances()[*first].noise)
    event.noise_before = noise->sd;
  event.log_c = scorer_.LogC(bars_.noise);
  event.log_r = event.log_c;
  Hush({row - kSettle, ledger().end()});
  herald_.Report({*first, std::move(event)}, events);
}

DetectorStatus Joiner::Status() const {
  DetectorStatus status = bank_.detector(bank_.common()).Status();
  status.open_warning_index = herald_.open_warning_index();
  for (size_t j = 0; j < width(); ++j) {
    status.spike_count += bank_.detector(j).Status().spike_count;
    const std::string& name = calibration_.channels[j].name;
    if (named_silent_[j] != 0) {
      status.faults.push_back({name, 0, SilenceOf(j)});
    } else if (bank_.glances()[j].stuck && !bank_.glances().back().stuck) {
      status.faults.push_back({name, 0, ChannelFault::kStuck});
    }
  }
  return status;
}

bool Joiner::Transfer(Archive& archive, int64_t next_index) {
  if (!bank_.Transfer(archive, next_index) || !pool_.Transfer(archive) ||
      !herald_.Transfer(archive))
    return false;
  archive(180, start_);
  archive(181, probe_due_);
  archive(182, pool_doubt_);
  archive(183, pool_warned_);
  archive(184, drift_end_);
  archive(185, followers_);
  archive(186, gain_errors_);
  archive(187, named_silent_);
  archive(188, hushes_);
  return start_ >= 0 && start_ <= ledger().end() && pool_doubt_ >= 1 &&
         pool_doubt_ <= kMostDoubt && followers_.size() == width() + 1 &&
         gain_errors_.size() == width() &&
         std::ranges::all_of(
             gain_errors_,
             [](double error) { return error >= 0 && error <= 1e12; }) &&
         named_silent_.size() == width() &&
         (ledger().end() > 0 ||
          std::ranges::count(named_silent_, 0) == std::ssize(named_silent_)) &&
         hushes_.size() % 2 == 0 && hushes_.size() <= 2 * kMostHushes;
}

}  // namespace bms
