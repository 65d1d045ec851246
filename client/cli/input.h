// The readings that a command was given.

#ifndef BMS_CLIENT_CLI_INPUT_H_
#define BMS_CLIENT_CLI_INPUT_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/resources.h"
#include "client/cli/output/console.h"
#include "client/reader/reader.h"

namespace bms::cli {

// The rows that commands take at a time: few enough to stay in the cache.
inline constexpr size_t kRowsPerRead = 8192;

// Readings held in memory.
struct Series {
  std::string name;   // The path, or "standard input".
  std::string title;  // Which of the file's series it is, or empty.
  reader::Columns columns;
  reader::Rows rows;
  // Each row's index, rising, for a part of a stream. Empty if they count from
  // 0.
  std::vector<int64_t> indices = {};
  bool together = false;  // The columns are the channels of one instrument.

  size_t width() const { return RowWidth(columns.names); }
  size_t row_count() const { return rows.values.size() / width(); }
  // The columns' names if they are judged together, and otherwise none.
  std::vector<std::string> channels() const;
  std::string label() const;  // The name and the title, for messages.
  std::string unit() const;   // Of the readings, if the file gives one for all.
  Axis axis() const;
  size_t RowOf(
      int64_t index) const;  // Or the next row, if none has that index.
  std::optional<double> CoordinateAt(int64_t index) const;  // If it has any.
  void Append(const reader::Rows& more);
};

// A reader that shows its progress and its notes on standard error.
class Input {
 public:
  // `activity` labels the progress line, such as "Reading".
  static absl::StatusOr<Input> Open(const std::string& path,
                                    const reader::Options& options,
                                    const std::string& activity);

  // Refuses columns that cannot be judged together, if they are to be.
  static absl::StatusOr<Input> Of(const std::string& path,
                                  reader::Reader reader, bool together,
                                  const std::string& activity);

  // Replaces `rows` by at most `max_rows` new ones. False at the end.
  absl::StatusOr<bool> Read(size_t max_rows, reader::Rows& rows);

  const Series& heading() const { return heading_; }  // Holds no rows.
  bool is_pipe() const { return reader_.size() == 0; }

 private:
  Input(const std::string& path, reader::Reader reader,
        const std::string& activity);

  void ShowNotes();

  Series heading_;
  reader::Reader reader_;
  ProgressLine progress_;
};

absl::StatusOr<Series> ReadSeries(const std::string& path,
                                  const reader::Options& options);

// Each of the file's scans or named series, with --each their columns, or else
// its one series.
absl::StatusOr<std::vector<Series>> ReadEverySeries(
    const std::string& path, const reader::Options& options);

// Makes the `channels` of a calibration or stream, if it has any, the columns
// that are read. Refuses --together where it has none. `owner` names it.
absl::Status ExpectChannels(const std::vector<std::string>& channels,
                            const std::string& owner, reader::Options& options);

// One column of a table, as a series of its own.
Series ColumnOf(const Series& table, size_t column);

// The rows, of so many cells, in which all are missing.
int64_t CountMissing(std::span<const double> values, size_t width = 1);

// Puts the name of the file concerned before an error's message.
absl::Status About(const std::string& name, const absl::Status& status);

template <typename T>
absl::StatusOr<T> About(const std::string& name, absl::StatusOr<T> result) {
  if (!result.ok()) return About(name, result.status());
  return result;
}

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_INPUT_H_
