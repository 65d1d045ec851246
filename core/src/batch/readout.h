// Brings a finished series' cuts together with the stages that a stream uses.
// The cuts are better at dense and faint levels, and those stages at slopes and
// at noise that changes.

#ifndef BMS_CORE_BATCH_READOUT_H_
#define BMS_CORE_BATCH_READOUT_H_

#include <span>
#include <vector>

#include "batch/noise.h"
#include "events/moves.h"
#include "pieces/cut.h"

namespace bms {

// It keeps a reference to the series.
class BatchReadout {
 public:
  // The noise is measured between the cuts.
  BatchReadout(const Series& series, std::span<const Cut> cuts,
               const Rules& rules);
  BatchReadout(const BatchReadout&) = delete;
  BatchReadout& operator=(const BatchReadout&) = delete;

  // Drops the cuts that owe most of their evidence to a noise that is not the
  // one around them, and those that are the digits of a creep.
  void DropUnfounded(std::vector<Cut>& cuts) const;
  // On a background that wanders, takes the levels from beside each step.
  void LocaliseLevels(std::span<const Cut> cuts, std::span<Step> steps) const;
  // Adds the changes that no cut tells. There is a step for each cut.
  void AddChanges(std::vector<Cut>& cuts, std::vector<Step>& steps) const;

  // What the cuts leave untold, in order.
  std::vector<Move> Drifts(std::span<const Cut> cuts,
                           std::span<const Step> steps) const;
  struct NoiseEvent {
    int from;  // Bounds.
    NoiseChange change;
    int to;
  };
  std::vector<NoiseEvent> NoiseEvents(std::span<const Cut> cuts) const;

  const Track& track() const { return track_; }

 private:
  bool IsFounded(const Cut& cut, int64_t begin, int64_t end,
                 const Jump& jump) const;
  bool AreStairs(std::span<const Cut> cuts, const Move& drift) const;
  void DropOnDrifts(std::vector<Cut>& cuts) const;
  Step StepOf(const Move& move) const;
  const Piece& PieceAt(int bound) const;

  const Series& series_;
  const Rules rules_;
  const Track track_;
  const Regimes regimes_;
  const Gauge gauge_;
  std::vector<Piece> pieces_;
  std::vector<Move> moves_;
};

}  // namespace bms

#endif  // BMS_CORE_BATCH_READOUT_H_
