// The kinds of file that are read. Each turns its content into lines of a
// table, so that columns, numbers and times mean the same in all of them.

#ifndef BMS_CLIENT_READER_FORMATS_FORMAT_H_
#define BMS_CLIENT_READER_FORMATS_FORMAT_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/reader/bytes/input.h"
#include "client/reader/bytes/lines.h"
#include "client/reader/settings.h"

namespace bms::reader {

// One table of a file.
struct Part {
  std::string name;                   // Of a scan or a sheet.
  std::unique_ptr<LineSource> lines;  // Null for a sheet without numbers.
};

struct Format {
  // What the parts are, which says how one is chosen.
  enum Holds { kOneTable, kSheets, kScans };

  Holds holds;
  // `start` is the first line and whatever came with it.
  bool (*recognizes)(std::string_view start);
  // The parts may go on reading `input`. There is at least one.
  absl::StatusOr<std::vector<Part>> (*open)(Input& input,
                                            const Settings& settings);
};

// Each is defined in the file of its name.
extern const Format kJsonFormat;
extern const Format kLabviewFormat;
extern const Format kProfilerFormat;
extern const Format kPtwFormat;
extern const Format kRfaFormat;
extern const Format kSncFormat;
extern const Format kW2cadFormat;
extern const Format kWorkbookFormat;

// Goes by content, and takes what is nothing else for a text table. Fails for a
// format that is known but not read, with the way to convert it.
absl::StatusOr<const Format*> RecognizeFormat(std::string_view start,
                                              const Settings& settings);

// Without the blank lines and comments before it.
std::string_view FirstLine(std::string_view start);

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_FORMATS_FORMAT_H_
