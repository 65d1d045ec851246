// Settles whether a table holds several series under their names, and which of
// them are to be read.

#ifndef BMS_CLIENT_READER_SERIES_H_
#define BMS_CLIENT_READER_SERIES_H_

#include "absl/status/status.h"
#include "client/reader/settings.h"
#include "client/reader/table/census.h"

namespace bms::reader {

// Fills in the selection's stream, only, source and columns.series. Unless the
// census `is_whole`, other names may be still to come.
absl::Status ChooseSeries(const Census& census, bool is_whole,
                          const Table& table, const Options& options,
                          Selection& selection);

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_SERIES_H_
