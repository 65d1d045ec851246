// The readings that a writer has taken and the server has not acknowledged.

#ifndef BMS_CLIENT_SRC_OUTBOX_H_
#define BMS_CLIENT_SRC_OUTBOX_H_

#include <algorithm>
#include <cstdint>
#include <deque>
#include <memory>
#include <span>

#include "bms/resources.h"
#include "bms/v1/stream.pb.h"
#include "client/src/pacer.h"

namespace bms::internal {

// Not thread-safe, but a batch that Take has given out never changes again.
class Outbox {
 public:
  Outbox(int64_t next_index, int width, int batch_size, bool after_clock_change)
      : width_(width),
        batch_rows_(std::max(batch_size / width, 1)),
        after_clock_change_(after_clock_change),
        acknowledged_index_(next_index),
        next_index_(next_index) {}

  // Adds as many rows as fit in one batch, and returns how many.
  size_t Add(std::span<const double> values, Axis axis,
             std::span<const double> coordinates);
  void Skip(int64_t count);

  // Whether there is something to send, and room for it on the link.
  bool CanSend() const {
    return sent_bytes_.size() < batches_.size() && pacer_.HasRoom();
  }
  // The next batch, or as much of it as suits the link. Needs CanSend.
  std::shared_ptr<const v1::IngestRequest> Take();

  // Forgets the batches that lie wholly before `index`.
  void Acknowledge(int64_t index);
  // Makes Take start again with the oldest batch, for a new connection.
  void Rewind();

  int64_t acknowledged_index() const { return acknowledged_index_; }
  int64_t next_index() const { return next_index_; }

 private:
  void StartBatch();
  void Split(size_t place, int count);

  int width_;  // Of a row.
  int batch_rows_;
  bool after_clock_change_;  // Every batch declares it.
  int64_t acknowledged_index_;
  int64_t next_index_;
  std::deque<std::shared_ptr<v1::IngestRequest>> batches_;
  std::deque<int64_t> sent_bytes_;  // Of each of the first batches.
  Pacer pacer_;
  bool last_is_open_ = false;  // The last batch has never been taken.
};

}  // namespace bms::internal

#endif  // BMS_CLIENT_SRC_OUTBOX_H_
