// One stream's share of what `bms send` reads.

#ifndef BMS_CLIENT_CLI_SEND_OUTLET_H_
#define BMS_CLIENT_CLI_SEND_OUTLET_H_

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "bms/client.h"
#include "client/cli/output/records.h"

namespace bms::cli {

// What the streams of one `bms send` have in common.
struct Sending {
  std::string input_name;
  Axis axis = Axis::kIndex;
  bool from_pipe = false;
  bool to_many = false;  // So each message must name its stream.
  WriterOptions writer;
  bool append = false;
  bool resume = false;
  bool close = false;
  bool stamp = false;  // The times are those of arrival.
};

// Passes over the readings that the stream holds already, if their checksum
// shows them to be the same, and writes the rest. It takes the stream from an
// earlier writer only then, so that a wrong file does not oust the right one.
class Outlet {
 public:
  // `file_unit` is that of the input's header, or empty.
  Outlet(const Client& client, const Sending& sending, std::string stream,
         std::string file_unit);

  absl::Status Start();
  // Among many streams, a time that falls undeclared stops only this one.
  // With channels, the values are whole rows.
  absl::Status Take(std::span<const double> values,
                    std::span<const double> coordinates);
  // Fails if the stream holds more than came, or was stopped by such a time.
  absl::Status CheckEnd() const;
  absl::Status Flush();
  absl::Status Finish();  // Closes the stream, if that is asked for.

  // Waits until `deadline` at most, and says where to go on from. Another
  // thread may call it at any time.
  void Stop(absl::Time deadline);

  const Delivery& delivery() const { return delivery_; }

 private:
  size_t width() const { return RowWidth(sending_.writer.stream.channels); }
  absl::Status Expect(const StoredStream& stream);
  absl::Status OpenIfCaughtUp();
  WriterOptions OptionsWithUnit() const;
  size_t CountInOrder(std::span<const double> times);
  absl::Status Mismatch() const;
  void NoteWhatWasFound() const;
  void NoteIfReady();

  const Client& client_;
  const Sending& sending_;
  Delivery delivery_;
  std::string file_unit_;
  std::string held_unit_;
  std::optional<double> last_time_;
  bool told_clock_change_ = false;
  absl::Status late_row_;
  int64_t held_count_ = 0;
  uint32_t held_crc_ = 0;
  uint32_t skipped_crc_ = 0;
  bool learning_ = false;
  bool caught_up_ = false;
  std::optional<Writer> writer_;
  std::atomic<Writer*> open_writer_ = nullptr;  // For Stop.
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_SEND_OUTLET_H_
