// The tuned numbers of the robust profile that several files use. The others
// stand where they are used. `./run bench accuracy` shows what changing one
// does. A z² is a squared shift over its variance: twice the logarithm of a
// likelihood ratio.

#ifndef BMS_CORE_CONSTANTS_H_
#define BMS_CORE_CONSTANTS_H_

namespace bms {

// Noise.

// Up to four odd readings in a row are a spike, and five are a level.
inline constexpr int kShortestLevel = 5;
// Normal noise passes this many deviations once in 2,000 readings.
inline constexpr double kClip = 3.5;
// The readings whose noise is measured together, to about a tenth.
inline constexpr int kNoiseBlock = 64;
// Above this share, spikes come five in a row often enough to count as noise.
inline constexpr double kSpikeShare = 0.05;
// The standard errors at which a simple account of the noise is given up.
inline constexpr double kClear = 3;
// A third more noise multiplies false alarms by hundreds. Less is no event.
inline constexpr double kLouder = 4.0 / 3;

// Shapes.

// The standard errors that an edge, or a slope, needs with no other support.
inline constexpr double kEvident = 6;
// The z² by which one cut fewer is the better explanation, all else equal.
inline constexpr double kCutPrice = 4;
// A piece of a soft edge rises by about this many of its smaller shift, as the
// pieces at the ends take in some of the levels.
inline constexpr double kPieceRise = 1.25;

// Finished series.

// An edge is judged by so many windows on each side, which give their spread to
// about a tenth.
inline constexpr int kFlankWindows = 32;
// The z² that a cut needs beyond the choice of its place. Noise alone then
// gives a change in about one series of a thousand.
inline constexpr double kLevelOdds = 8.5;
// And this more, over the length of its shorter level, as a few readings have
// longer tails than many.
inline constexpr double kShortLevelOdds = 30;
// It needs up to this much less where no neighbour is this many times stronger.
inline constexpr double kAlikeEase = 7;
inline constexpr double kAlikeRatio = 4;
// The levels on each side that tell a level's correlation.
inline constexpr int kNeighbours = 6;
// The logarithms of three prior odds: against going over from levels to wander
// or back, for levels at the outset, and against each cut beyond Occam's
// factor.
inline constexpr double kHabitOdds = 15;
inline constexpr double kOutsetOdds = 3;
inline constexpr double kCutOdds = 0.75;
// This many widths from its middle, a sigmoid edge is within 0.5% of its level.
inline constexpr double kEdgeWidths = 1.5;

// Events.

// The readings that a change waits for: a dropout of 20 is over by then.
inline constexpr int kSettle = 26;
// The z² by which a level must lead a slope that goes on.
inline constexpr double kLead = 13;
// A slope that lasts this long is a drift. One that ends sooner is a soft edge.
inline constexpr int kDriftReadings = 256;

}  // namespace bms

#endif  // BMS_CORE_CONSTANTS_H_
