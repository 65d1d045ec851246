// What the names and units in a header say about a column.

#ifndef BMS_CLIENT_READER_CELLS_NAMES_H_
#define BMS_CLIENT_READER_CELLS_NAMES_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bms::reader {

// In lower case: "ElapsedTime (s)" gives elapsed, time and s.
std::vector<std::string> Words(std::string_view name);
std::string Letters(std::string_view name);  // Those words, run together.

// Whether two names differ only in case, spacing and punctuation.
bool SameName(std::string_view a, std::string_view b);

enum class Role {
  kOther,
  kTime,
  kPosition,
  // These names may also be a reading's, as T for a temperature. They count
  // where the column's values keep to one direction.
  kPerhapsTime,
  kPerhapsPosition,
  kPerhapsCounter,  // Of rows.
};

Role RoleOf(std::string_view name);
// An x whose unit is one of time is a time.
Role RoleOf(std::string_view name, std::string_view unit);

// An oscilloscope's "x-axis", or LabVIEW's "X_Value".
bool NamesAbscissa(std::string_view name);

// As "sensor" or "entity_id", whose column says what each row comes from.
bool NamesSource(std::string_view name);

// For "Fractional Seconds" or "ms": the seconds in a unit of that column.
std::optional<double> SecondsPerFraction(std::string_view name);

bool NamesDate(std::string_view name);

// For "time_ms", "t [min]" or a bare unit: the seconds in that unit.
std::optional<double> SecondsPerUnit(std::string_view name);

// As in a row of units: "mm", "[Gy/min]", or a rule of dashes.
bool IsUnit(std::string_view cell);

std::string_view WithoutBrackets(std::string_view unit);

// What ends "dose (mGy/h)", "current [nA]", "dose / Gy" or "rate_cps", or
// nothing. Only square brackets make a unit of a word that is not known.
std::string_view UnitInName(std::string_view name);

bool NamesUnit(std::string_view name);  // As "Units" does.

// "Total" or "Mean", which start a row below a table.
bool IsSummaryLabel(std::string_view cell);
// Those, and words such as "Max" or "SD" that may also be somebody's name.
bool MayBeSummaryLabel(std::string_view cell);

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_CELLS_NAMES_H_
