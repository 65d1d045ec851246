// Names, numbers and times as people read them.

#ifndef BMS_CLIENT_CLI_OUTPUT_TEXT_H_
#define BMS_CLIENT_CLI_OUTPUT_TEXT_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "bms/resources.h"
#include "common/times.h"

namespace bms::cli {

// Spells out whatever a terminal would obey instead of show: control
// characters, changes of writing direction, and bytes that are not UTF-8.
std::string Printable(std::string_view text);

// The cells of a terminal that printable text takes.
size_t Width(std::string_view text);

// Breaks a paragraph into lines of at most 80 cells, each ending in a newline.
std::string Wrap(std::string_view paragraph, size_t indent = 0);

std::string Grouped(int64_t number);                       // "12,345"
std::string Count(int64_t number, std::string_view noun);  // "2 changes"
// "1,000 readings (3 missing, 10 spikes)", without the parts that are zero.
// With any `channels` they are "rows of 16 channels".
std::string CountReadings(int64_t count, int64_t missing, int64_t spikes = 0,
                          size_t channels = 0);

// Four significant digits, and more if it takes them to show `detail`.
std::string Figure(double value, double detail = 0);
std::string SignedFigure(double value);
// "shift (nA)", or the title alone without a unit.
std::string Titled(const std::string& title, const std::string& unit);
// "1.500 nA"
std::string InUnit(const std::string& figure, const std::string& unit);
// A detail worth showing: the median step between numbers that differ, or 0.
double MedianStep(std::span<const double> numbers);

using common::IsDate;
using common::ToTime;

// Times for people are in this zone: UTC, unless --time-zone names another.
// Set it before any thread starts.
absl::TimeZone& DisplayZone();
std::string Timestamp(absl::Time time);  // RFC 3339, in that zone.
std::string ToTheSecond(absl::Time time);
std::string Coordinate(Axis axis, double coordinate);

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_OUTPUT_TEXT_H_
