// Reads any bytes as a file. The last two choose the options.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>

#include "client/reader/cells/text.h"
#include "client/reader/reader.h"
#include "tests/fuzz/require.h"

namespace bms::reader {
namespace {

Options OptionsFor(uint8_t choice, uint8_t more) {
  Options options;
  if (more >= 0x80) {
    options.each = (more & 0x40) != 0;
    options.sort = (more & 0x20) != 0;
    options.skip_bad_rows = (more & 0x10) != 0;
    if ((more & 0x08) != 0) options.stream_column = "1";
    if ((more & 0x04) != 0) options.series = "2";
    if ((more & 0x03) == 0x02) options.sheet = "1";
    options.running_total = (more & 0x03) == 0x03;
    if ((more & 0x03) == 0x01) options.time_format = "DDMMYYHHMM";
  }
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
  for (const std::string& stream : rows.streams) CheckText(stream);
  Require(rows.streams.empty() || rows.streams.size() == count,
          "each row has its stream");
  Require(!rows.streams.empty() || std::is_sorted(axis.begin(), axis.end()) ||
              (columns.axis == Axis::kPosition &&
               std::is_sorted(axis.rbegin(), axis.rend())),
          "coordinates are in order");
}

void ReadInBatches(Reader& reader) {
  for (const std::string& name : reader.columns().names) CheckText(name);
  Rows all;
  Rows batch;
  do {
    const absl::Status status = reader.Read(3, batch);
    if (!status.ok()) CheckText(std::string(status.message()));
    Require(batch.values.size() <= 3 * reader.columns().names.size(),
            "a batch keeps to its size");
    all.values.insert(all.values.end(), batch.values.begin(),
                      batch.values.end());
    all.coordinates.insert(all.coordinates.end(), batch.coordinates.begin(),
                           batch.coordinates.end());
    all.streams.insert(all.streams.end(), batch.streams.begin(),
                       batch.streams.end());
  } while (!batch.values.empty());
  CheckRows(reader.columns(), all);
  for (const std::string& note : reader.TakeNotes()) CheckText(note);
  if (const auto caution = reader.TakeCaution()) CheckText(*caution);
}

void ReadFile(const std::string& path, const Options& options) {
  absl::StatusOr<std::vector<Reader>> readers = Reader::OpenAll(path, options);
  if (!readers.ok()) return CheckText(std::string(readers.status().message()));
  Require(!readers->empty(), "a file that opens has a series");
  for (Reader& reader : *readers) {
    if (!reader.scan().empty()) CheckText(reader.scan());
    ReadInBatches(reader);
  }
}

}  // namespace
}  // namespace bms::reader

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  size -= 2;
  const int file = memfd_create("readings", 0);
  bms::Require(write(file, data, size) == static_cast<ssize_t>(size),
               "the input is written");
  bms::reader::ReadFile("/proc/self/fd/" + std::to_string(file),
                        bms::reader::OptionsFor(data[size], data[size + 1]));
  close(file);
  return 0;
}
