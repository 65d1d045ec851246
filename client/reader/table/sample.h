// The first lines of a table, in which its layout is found, and then the rest.

#ifndef BMS_CLIENT_READER_TABLE_SAMPLE_H_
#define BMS_CLIENT_READER_TABLE_SAMPLE_H_

#include <cstddef>
#include <deque>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/reader/bytes/lines.h"
#include "client/reader/settings.h"
#include "client/reader/table/table.h"

namespace bms::reader {

class Sample {
 public:
  explicit Sample(std::unique_ptr<LineSource> source);

  // Reads until the table is plain to see. It refers to this sample's text.
  absl::StatusOr<Table> TakeTable(Settings settings);

  // Takes all the other lines too, so that several readers can go through them.
  void TakeRest();

  std::span<const Line> lines() const { return lines_; }
  bool is_whole() const { return is_whole_; }  // No line is left.
  LineSource& rest() { return *source_; }

 private:
  bool Extend(Settings& settings);
  void Keep(Line line);
  absl::Status NoTable() const;
  absl::Status RefuseCutJson(const Table& table) const;

  std::unique_ptr<LineSource> source_;
  std::deque<std::string> text_;
  std::vector<Line> lines_;
  size_t bytes_ = 0;
  bool is_whole_ = false;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_TABLE_SAMPLE_H_
