#include "client/src/outbox.h"

#include <algorithm>

namespace bms::internal {
namespace {

bool Fits(const v1::ReadingBatch& batch, Axis axis) {
  return batch.times_size() ==
             (axis == Axis::kTime ? batch.values_size() : 0) &&
         batch.positions_size() ==
             (axis == Axis::kPosition ? batch.values_size() : 0);
}

}  // namespace

size_t Outbox::Add(std::span<const double> values, Axis axis,
                   std::span<const double> coordinates) {
  if (!last_is_open_ || !Fits(batches_.back()->batch(), axis) ||
      batches_.back()->batch().values_size() == batch_size_) {
    StartBatch();
  }
  v1::ReadingBatch& batch = *batches_.back()->mutable_batch();
  const size_t count =
      std::min<size_t>(values.size(), batch_size_ - batch.values_size());
  batch.mutable_values()->Add(values.data(), values.data() + count);
  if (axis != Axis::kIndex) {
    (axis == Axis::kTime ? batch.mutable_times() : batch.mutable_positions())
        ->Add(coordinates.data(), coordinates.data() + count);
  }
  next_index_ += count;
  return count;
}

void Outbox::Skip(int64_t count) {
  next_index_ += count;
  StartBatch();
  batches_.back()->mutable_batch()->set_after_gap(true);
}

std::shared_ptr<const v1::IngestRequest> Outbox::Take() {
  if (sent_count_ + 1 == batches_.size()) last_is_open_ = false;
  return batches_[sent_count_++];
}

void Outbox::Acknowledge(int64_t index) {
  acknowledged_index_ = index;
  while (!batches_.empty()) {
    const v1::ReadingBatch& batch = batches_.front()->batch();
    if (batch.first_index() + batch.values_size() > index) return;
    batches_.pop_front();
    if (sent_count_ > 0) --sent_count_;
  }
  last_is_open_ = false;
}

void Outbox::StartBatch() {
  batches_.push_back(std::make_shared<v1::IngestRequest>());
  batches_.back()->mutable_batch()->set_first_index(next_index_);
  last_is_open_ = true;
}

}  // namespace bms::internal
