// Makes one event of each thing that happens, from what the parts and the pool
// say of it. The first to speak gives the place. Every part is tested there and
// starts a new level, so the others do not tell it again.

#ifndef BMS_CORE_CHANNELS_JOINER_H_
#define BMS_CORE_CHANNELS_JOINER_H_

#include <cstdint>
#include <vector>

#include "calibration/settings.h"
#include "channels/bank.h"
#include "channels/herald.h"
#include "channels/inquiry.h"
#include "channels/pool.h"

namespace bms {

// It keeps a reference to a calibration that does not learn. Methods append to
// `events`.
class Joiner {
 public:
  explicit Joiner(const Calibration& calibration);
  Joiner(const Joiner&) = delete;
  Joiner& operator=(const Joiner&) = delete;

  // Takes a row that is not all missing. A row that is `late` gives no warning.
  void Add(Mark mark, std::span<const double> row, bool late,
           std::vector<Event>& events);
  void Finish(std::vector<Event>& events);

  // All but the counts of rows and changes.
  DetectorStatus Status() const;
  Course course() const { return bank_.detector(bank_.common()).course(); }
  // Returns false if what was read is not consistent, or goes past an index.
  bool Transfer(Archive& archive, int64_t next_index);

 private:
  // A change or a drift, as the inquiry finds it.
  struct Finding {
    Site site;
    std::vector<Shift> shifts;
    Suspects suspects;
    bool common = false;
  };

  void Step(bool closing, bool late, std::vector<Event>& events);

  // These are in joiner_moves.cc.
  void TellMoves(std::vector<Word> words, std::vector<Event>& events);
  bool IsFollowing(const Word& word);
  Site SiteOf(const Word& word, std::span<const Word> later) const;
  double LeakOf(size_t mover, double size, size_t part) const;
  bool MovesElsewhere(size_t part, const Site& site, double leak,
                      std::span<const Word> later) const;
  std::optional<Finding> Inquire(const Word& word,
                                 std::span<const Word> later) const;
  Word Describe(Word word, const Finding& finding) const;
  void StartLevels(const Word& word, const Finding& finding,
                   std::vector<Word>& later);
  void FollowDrifts(const Pool::Sight& sight);

  std::optional<Word> Probe(const Pool::Sight& sight, bool closing);
  void TellNoise(Word word, std::vector<Event>& events);
  void TellSilences(std::vector<Event>& events);
  void Warn(std::vector<Word> words, const Pool::Sight& sight,
            std::vector<Event>& events);
  ChannelFault SilenceOf(size_t channel) const;
  int64_t Patience(size_t channel) const;
  void Hush(Stretch rows);

  size_t width() const { return bank_.common(); }
  // The number under which the pool speaks.
  size_t pool() const { return bank_.common() + 1; }
  const Ledger& ledger() const { return bank_.ledger(); }
  // The first row that is held of the levels since the last change.
  int64_t LevelBegin() const { return std::max(start_, ledger().begin()); }

  const Calibration& calibration_;
  const Rules rules_;
  const Bars bars_;  // The pool's.
  const Scorer scorer_;
  Bank bank_;
  Pool pool_;
  Herald herald_;
  // All positions are rows.
  int64_t start_ = 0;
  int64_t probe_due_ = 0;
  // The pool's z² is divided by this. It grows with each of its warnings that
  // comes to nothing, as they do where own parts fluctuate together.
  double pool_doubt_ = 1;
  int64_t pool_warned_ = 0;
  int64_t drift_end_ =
      0;  // While a drift lasts, this lies ahead. Else it is 0.
  std::vector<int64_t> followers_;  // For each part: its drift has been told.
  std::vector<double> gain_errors_;
  std::vector<int64_t> named_silent_;  // For each channel.
  std::vector<int64_t> hushes_;  // Pairs of rows, between which noise is told.
};

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_JOINER_H_
