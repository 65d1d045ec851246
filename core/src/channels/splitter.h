// Takes each row apart, into its common part and the channels' own parts.
//
// The common part is the consensus of the channels, each less its offset and
// over its gain. Offsets follow the own parts slowly, and their
// weighted sum is held, so the common part does not wander. A channel that is
// far from its offset loses weight until the offset has caught up.

#ifndef BMS_CORE_CHANNELS_SPLITTER_H_
#define BMS_CORE_CHANNELS_SPLITTER_H_

#include <span>
#include <utility>
#include <vector>

#include "bms/calibration.h"
#include "channels/consensus.h"
#include "memory/archive.h"

namespace bms {

// Below this share of repeats, one means that the channel has not measured.
inline constexpr double kFineRepeats = 0.1;

// A missing cell is NaN, and the others are at most kLargestReading.
double CleanCell(double cell);

// Whether two clean rows have the same cells, missing ones included.
bool IsSameRow(std::span<const double> one, std::span<const double> other);

class Splitter {
 public:
  explicit Splitter(std::span<const Channel> channels);

  // The own parts in the channels' order, and then the common part. What is
  // missing is NaN. They stand until the next call.
  std::span<const double> Split(std::span<const double> row);

  double offset(size_t channel) const { return offsets_[channel]; }
  // What a channel reads beyond its own part, at this level of the common part.
  double ShareOf(size_t channel, double common) const {
    return fixed_[channel].gain * (common - mean_level_);
  }
  // Whether the channel counts in the common part.
  bool trusts(size_t channel) const { return trusted_[channel] != 0; }
  // The rows for which it has been missing, or constant as in the training.
  int64_t silence(size_t channel) const { return silences_[channel]; }

  // An own part has moved to `level`.
  void Rebase(size_t channel, double level);
  // A faulty channel counts no more. Once half are faulty, all count again.
  void Distrust(size_t channel);

  // Returns false if what was read is not consistent.
  bool Transfer(Archive& archive);

 private:
  struct Fixed {
    double gain;
    double spread;
    bool fine;      // It hardly ever repeats a reading.
    bool constant;  // It always did.
  };

  // How far the common part is from the calibration's, or NaN.
  double Depart();
  void Follow(size_t channel);
  // Takes back what this row's strides have added to the offsets' weighted sum.
  void HoldSum();
  double Weight(size_t channel) const;
  // The square of the channel's noise, in units of its spread.
  double Slack(size_t channel) const;
  bool Repeats(size_t channel) const {
    return row_[channel] == latest_[channel];
  }

  std::vector<Fixed> fixed_;
  double mean_level_ = 0;
  double departure_ = 0;
  // One for each channel.
  std::vector<double> offsets_;
  std::vector<double> powers_;  // The recent mean square about the offset.
  std::vector<double> latest_;  // Its latest reading,
  std::vector<double> held_;    // and own part.
  std::vector<int64_t> counts_;
  std::vector<int64_t> silences_;
  std::vector<int64_t> trusted_;
  std::vector<double> row_;
  std::vector<double> parts_;
  std::vector<Vote> votes_;
  std::vector<std::pair<size_t, double>>
      strides_;  // Of calm channels' offsets.
};

}  // namespace bms

#endif  // BMS_CORE_CHANNELS_SPLITTER_H_
