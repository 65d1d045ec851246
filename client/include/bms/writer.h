// Sends a stream's readings exactly once, whatever happens to the connection.

#ifndef BMS_WRITER_H_
#define BMS_WRITER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "bms/resources.h"

namespace bms {

inline constexpr int kMaxBatchSize = 65'536;

struct StreamOptions {
  std::string unit = {};  // Of the readings, such as "nA". It is only shown.
  // For a new stream that learns: as in CalibrationOptions.
  std::optional<double> min_shift = {};
  std::optional<double> min_shift_percent = {};
  // The channels that are judged together, in the order of a row's cells. A new
  // stream that learns is given these. Any other has its own or its
  // calibration's, and a writer must name exactly those.
  std::vector<std::string> channels = {};
};

struct WriterOptions {
  // If set, an absent stream is created with this calibration. An existing
  // stream keeps its own.
  std::string calibration;
  // The most readings in a message. A reading never waits for a batch to fill:
  // batches hold what was written while the one before was being sent. On a
  // slow link they are cut smaller. With channels this and the next count
  // cells, and a message holds at least one row.
  int batch_size = 4096;
  // Write blocks while this many readings await their acknowledgement.
  int64_t max_unacknowledged = 1 << 20;
  // Instead of `calibration`: an absent stream is created without one, and
  // learns the noise from its own first readings.
  bool learn = false;
  // For a stream that is created. A unit also replaces that of an existing one.
  StreamOptions stream = {};
  // Lets times fall, as when the instrument's clock is set back or its uptime
  // starts again. Otherwise the server refuses a time that falls.
  bool after_clock_change = false;
};

// Comes from Client::OpenWriter. It keeps readings in memory until the server
// has made them durable, and after a lost connection sends them again.
//
// An error from the server is final, and every later call returns it. The usual
// ones are kAborted when a newer writer has the stream, and kFailedPrecondition
// when the stream is closed.
//
// One thread at a time may write. Any thread may call the other methods.
class Writer {
 public:
  Writer(Writer&&) noexcept;
  Writer& operator=(Writer&&) noexcept;
  // Abandons what is not yet acknowledged. Call Flush first to keep it.
  ~Writer();

  // The stream as this writer found it. Writing goes on from its next index.
  const StoredStream& stream() const;

  // Queues the next readings. NaN marks a missing one. `coordinates` holds a
  // time or position for each, and is empty if `axis` is kIndex. With channels,
  // the values are whole rows, and indices and coordinates are those of rows.
  absl::Status Write(std::span<const double> values, Axis axis = Axis::kIndex,
                     std::span<const double> coordinates = {});
  absl::Status Write(double value) { return Write({&value, 1}); }
  absl::Status Write(double value, absl::Time time);

  // Declares that the next `count` readings were lost. They count as missing.
  absl::Status Skip(int64_t count);

  // Waits until all that was written is durable. After kDeadlineExceeded, the
  // writer goes on trying.
  absl::Status Flush(absl::Duration timeout = absl::InfiniteDuration());

  int64_t next_index() const;          // Of the next reading to be written.
  int64_t acknowledged_index() const;  // Every reading before it is durable.
  // Whether the stream still learns its noise, as of the last acknowledgement.
  bool learning() const;

 private:
  friend class Client;
  class Impl;
  explicit Writer(std::unique_ptr<Impl> impl);
  std::unique_ptr<Impl> impl_;
};

}  // namespace bms

#endif  // BMS_WRITER_H_
