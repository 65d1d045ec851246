// Reads tables and scans as instruments, spreadsheets and people save them.
// docs/files.md says what is understood.

#ifndef BMS_CLIENT_READER_READER_H_
#define BMS_CLIENT_READER_READER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace bms::reader {

// Each text is a flag's value as the user typed it, and Open checks it. What is
// left empty is worked out from the file.
struct Options {
  // --column: names, or numbers from 1. At most one unless `channels` is set.
  std::vector<std::string> columns;
  // Read every numeric column but the axis, unless `columns` lists some.
  bool channels = false;
  std::string axis_column;  // --axis-column: a name, a number or "none".
  std::string encoding;     // --encoding: any that iconv knows.
  // --delimiter: "comma", "semicolon", "tab", "space", "none" or a character.
  std::string delimiter;
  std::string decimal_mark;  // --decimal-mark: "point" or "comma".
  std::string date_order;    // --date-order: "dmy", "mdy" or "ymd".
  // --time-zone: of times that name none, such as "Europe/Berlin" or "local".
  std::string time_zone;
  // --missing: further cells that stand for a missing reading, such as -999.
  std::vector<std::string> missing;
  // --time-format: how a number stands for a time, such as "ms" or "filetime".
  std::string time_format;
  std::string sheet;  // --sheet: a name, or a number from 1.
  // --series: the same for one of the file's scans, of the series that a column
  // names, or else of its columns.
  std::string series;
  std::string series_column;  // --series-column: a name, a number or "none".
  bool each = false;  // --each: as `channels`, and each may have its own axis.
  bool sort = false;  // --sort: by time or position, which holds all the rows.
  bool skip_bad_rows = false;  // --skip-bad-rows: take them for missing.
  // --stream-column: says whose each row is. Each stream keeps its own order.
  std::string stream_column;
  // --after-clock-change: times may go back, as when a clock was set.
  bool times_may_fall = false;
  // --running-total: the readings add up, so each is replaced by its rise.
  bool running_total = false;
  // --reference: a column that divides the readings, by name or number.
  std::string reference;
  // --together: as `channels`, and they are of one instrument.
  bool together = false;
  // The channels that the instrument is known to have. They are found by name
  // and read in this order. `known_by` says whose they are, for messages.
  std::vector<std::string> known_channels;
  std::string known_by;
};

// What orders the readings. Times are Unix seconds and never fall, unless the
// options let them. Positions keep to one direction. Both may tie.
enum class Axis { kIndex, kTime, kPosition };

// Names are UTF-8 without control characters, and "column 2" or the like where
// the file has no header.
struct Columns {
  std::vector<std::string> names;  // Of the readings: one for each channel.
  Axis axis = Axis::kIndex;
  std::string axis_name;  // Empty for kIndex.
  // One for each name, such as "mGy/h". Empty where the file gives none.
  std::vector<std::string> units = {};
  // Where the rows are of several series: what names them, in quotes, and the
  // names that are known so far.
  std::string series_column = {};
  std::vector<std::string> series = {};
};

struct Rows {
  std::vector<double> values;       // Row after row. NaN is a missing reading.
  std::vector<double> coordinates;  // Finite, one a row. Empty for kIndex.
  // One a row, if a column names streams or series.
  std::vector<std::string> streams;
};

// Reads a text table or JSON in constant memory, and holds workbooks and scans
// whole. Not thread-safe.
//
// Messages name the file, the line, the cause and the flag that mends it. Their
// code is kInvalidArgument for a fault in the options or the content, and
// otherwise that of the system's error, such as kNotFound.
class Reader {
 public:
  // "-" is standard input. Reads as far as is needed to know the columns, which
  // on a pipe means waiting for the first rows. Fails if there is no row.
  static absl::StatusOr<Reader> Open(const std::string& path,
                                     const Options& options = {});

  // A reader for each of a file's scans, or for each group of columns that has
  // its own axis. Open fails where this gives more than one, or one whose rows
  // are of several series. This may wait for the end of a pipe.
  static absl::StatusOr<std::vector<Reader>> OpenAll(
      const std::string& path, const Options& options = {});

  Reader(Reader&&) noexcept;
  Reader& operator=(Reader&&) noexcept;
  ~Reader();

  const Columns& columns() const;
  // The name of its scan, or of the series that --series took from the rows.
  const std::string& scan() const;

  // Replaces `rows` by the next ones, at most `max_rows` > 0; none means the
  // end. On a pipe it waits for one row, then returns all that have arrived.
  // The rows before a faulty line are returned first, and its error next.
  absl::Status Read(size_t max_rows, Rows& rows);

  int64_t bytes_read() const;
  int64_t size() const;  // In bytes. 0 where it is unknown, as for a pipe.

  // Sentences for standard error, on what was assumed or left out since the
  // last call. Ask after Open and after each Read: they are few.
  std::vector<std::string> TakeNotes();
  // The same for a doubt whether the readings are what the options say.
  std::optional<std::string> TakeCaution();

 private:
  class Impl;
  explicit Reader(std::unique_ptr<Impl> impl);
  std::unique_ptr<Impl> impl_;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_READER_H_
