// Reads any bytes as a file. The last byte chooses the options.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>

#include "client/reader/reader.h"
#include "client/reader/text.h"
#include "tests/fuzz/require.h"

namespace bms::reader {
namespace {

Options OptionsFor(uint8_t choice) {
  Options options;
  if (choice < 0x80) return options;
  options.channels = (choice & 0x40) != 0;
  if ((choice & 0x20) != 0) options.columns = {"2"};
  if ((choice & 0x10) != 0) options.axis_column = "1";
  if ((choice & 0x08) != 0) options.time_zone = "Europe/Berlin";
  switch (choice & 0x07) {
    case 1:
      options.decimal_mark = "comma";
      break;
    case 2:
      options.delimiter = "space";
      break;
    case 3:
      options.encoding = "shift_jis";
      break;
    case 4:
      options.date_order = "ymd";
      break;
    case 5:
      options.date_order = "mdy";
      break;
    case 6:
      options.missing = {"-9", "x"};
      break;
    default:
      break;
  }
  return options;
}

void CheckText(const std::string& text) {
  Require(!text.empty() && Printable(text) == text, "text is printable UTF-8");
}

void CheckRows(const Columns& columns, const Rows& rows) {
  const std::vector<double>& axis = rows.coordinates;
  const size_t count = rows.values.size() / columns.names.size();
  Require(count * columns.names.size() == rows.values.size(), "rows are whole");
  Require(axis.size() == (columns.axis == Axis::kIndex ? 0 : count),
          "each row has its coordinate");
  for (const double value : rows.values)
    Require(!std::isinf(value), "no infinity");
  for (const double at : axis)
    Require(std::isfinite(at), "coordinates are finite");
  Require(std::is_sorted(axis.begin(), axis.end()) ||
              (columns.axis == Axis::kPosition &&
               std::is_sorted(axis.rbegin(), axis.rend())),
          "coordinates are in order");
}

void ReadInBatches(const std::string& path, const Options& options) {
  absl::StatusOr<Reader> reader = Reader::Open(path, options);
  if (!reader.ok()) return CheckText(std::string(reader.status().message()));
  for (const std::string& name : reader->columns().names) CheckText(name);
  Rows all;
  Rows batch;
  do {
    const absl::Status status = reader->Read(3, batch);
    if (!status.ok()) CheckText(std::string(status.message()));
    Require(batch.values.size() <= 3 * reader->columns().names.size(),
            "a batch keeps to its size");
    all.values.insert(all.values.end(), batch.values.begin(),
                      batch.values.end());
    all.coordinates.insert(all.coordinates.end(), batch.coordinates.begin(),
                           batch.coordinates.end());
  } while (!batch.values.empty());
  CheckRows(reader->columns(), all);
  for (const std::string& note : reader->TakeNotes()) CheckText(note);
}

}  // namespace
}  // namespace bms::reader

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size-- == 0) return 0;
  const int file = memfd_create("readings", 0);
  bms::Require(write(file, data, size) == static_cast<ssize_t>(size),
               "the input is written");
  bms::reader::ReadInBatches("/proc/self/fd/" + std::to_string(file),
                             bms::reader::OptionsFor(data[size]));
  close(file);
  return 0;
}
