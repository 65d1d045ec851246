// A column of doubles in few bytes, bit for bit.
//
// Instruments write decimals, so where it can a column becomes whole numbers of
// its last digit, and otherwise its bit patterns serve as such. A smooth
// column, as of times, becomes its differences. Then all first bytes are
// compressed together, all second bytes, and so on.

#ifndef BMS_SERVER_ENGINE_ENCODING_COLUMN_H_
#define BMS_SERVER_ENGINE_ENCODING_COLUMN_H_

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "server/base/bytes.h"

namespace bms::server {

// The column is not empty, and its length is for the caller to keep.
void PutColumn(std::span<const double> column, std::string& out);
// Gives `count` > 0 values, which are arbitrary if `reader` fails.
std::vector<double> TakeColumn(size_t count, ByteReader& reader);

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_ENCODING_COLUMN_H_
