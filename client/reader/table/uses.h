// What each column of a table seems to be for.

#ifndef BMS_CLIENT_READER_TABLE_USES_H_
#define BMS_CLIENT_READER_TABLE_USES_H_

#include <vector>

#include "client/reader/reader.h"
#include "client/reader/table/table.h"

namespace bms::reader {

// In the order in which a column is preferred as the axis.
enum class Use {
  kPlainTime,  // A date with its time of day, or a Unix time.
  kTime,
  kObscureTime,  // A number whose unit or origin is in doubt.
  kPosition,
  kLikelyTime,
  kLikelyPosition,
  kFixedPosition,  // As y and z in a scan along x.
  kCounter,
  kReading,
  kUnfilled,  // Named, but empty so far.
  kNothing,
};

std::vector<Use> FindUses(const Table& table, const Options& options);

// As an axis it would not advance, even with a time of day or a part of a
// second from another column.
bool StandsStill(const Table& table, size_t column);

// The one holds the parts of a second that the other leaves out.
bool HoldsFractions(const Table& table, size_t parts_column,
                    size_t times_column);

// Its cells are dates without a time of day, or the other way round.
bool HoldsDates(const Column& column);
bool HoldsClocks(const Column& column);

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_TABLE_USES_H_
