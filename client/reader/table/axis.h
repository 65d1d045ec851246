// Parses the times or positions, and holds them to their order.

#ifndef BMS_CLIENT_READER_TABLE_AXIS_H_
#define BMS_CLIENT_READER_TABLE_AXIS_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "client/reader/cells/number.h"
#include "client/reader/cells/stamp.h"
#include "client/reader/cells/time_format.h"
#include "client/reader/reader.h"
#include "client/reader/settings.h"
#include "client/reader/table/order.h"
#include "client/reader/table/selection.h"
#include "client/reader/table/table.h"

namespace bms::reader {

class AxisParser {
 public:
  // The selection must have an axis. What is assumed goes into `notes`, which
  // must outlive the parser.
  AxisParser(const Table& table, const Selection& selection,
             const Settings& settings, std::vector<std::string>& notes);

  // Takes a row's cells. False if error() has something to say.
  bool Parse(const Cells& cells, double& coordinate);

  std::string Text(const Cells& cells) const;          // With its time of day.
  const std::string& error() const { return error_; }  // Follows the cell.
  std::optional<double> previous() const { return previous_; }
  bool jittered() const { return jittered_; }  // The last cell did.

 private:
  void ChooseTimeFormat(const Column& column, const Settings& settings);
  bool ParseText(std::string_view text, double& coordinate);
  bool AddFraction(std::string_view cell, double& time);
  bool ParseNumeric(std::string_view cell, double& coordinate);
  bool ParseWritten(std::string_view cell, double& time);
  double FromWallClock(double seconds);
  bool KeepsOrder(double& coordinate);
  bool Fail(std::string error);

  Axis axis_;
  size_t column_;
  std::optional<size_t> clock_;
  std::string clock_pattern_;
  std::optional<size_t> fraction_;
  double seconds_per_fraction_ = 0;
  double serial_of_epoch_;
  NumberParser numbers_;
  std::vector<std::string>& notes_;
  bool is_numeric_;
  TimeFormat format_;
  bool format_is_in_doubt_ = false;
  DateOrder date_order_;
  absl::TimeZone zone_;
  bool zone_is_told_;  // By the user, or to the user.
  std::optional<bool> has_dates_;
  double midnight_ = 0;  // The latest one, for times without a date.
  std::optional<double> previous_;
  std::optional<Order> order_;  // None if the rows will be sorted.
  bool jittered_ = false;
  std::string error_;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_TABLE_AXIS_H_
