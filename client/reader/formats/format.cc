#include "client/reader/formats/format.h"

#include <algorithm>

#include "client/reader/cells/cells.h"
#include "client/reader/cells/text.h"
#include "client/reader/formats/foreign.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

absl::StatusOr<std::vector<Part>> OpenText(Input& input,
                                           const Settings& settings) {
  std::vector<Part> parts(1);
  parts[0].lines = std::make_unique<Lines>(input, settings.options.skip_bad_rows
                                                      ? Lines::kMayBeTorn
                                                      : Lines::kWhole);
  return parts;
}

constexpr Format kTextFormat = {Format::kOneTable, nullptr, OpenText};

}  // namespace

absl::StatusOr<const Format*> RecognizeFormat(std::string_view start,
                                              const Settings& settings) {
  if (kWorkbookFormat.recognizes(start)) return &kWorkbookFormat;
  // A serial line may well start with garbage.
  BMS_RETURN_IF_ERROR(RefuseForeign(start, settings.options.skip_bad_rows));
  for (const Format* format :
       {&kPtwFormat, &kRfaFormat, &kW2cadFormat, &kProfilerFormat, &kSncFormat,
        &kLabviewFormat, &kJsonFormat}) {
    if (format->recognizes(start)) return format;
  }
  return &kTextFormat;
}

std::string_view FirstLine(std::string_view start) {
  while (!start.empty()) {
    const size_t end = std::min(start.find_first_of("\r\n"), start.size());
    const std::string_view line = Trim(start.substr(0, end));
    if (!line.empty() && !IsComment(line)) return line;
    start.remove_prefix(std::min(end + 1, start.size()));
  }
  return "";
}

}  // namespace bms::reader
