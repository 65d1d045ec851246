#include "client/src/outbox.h"

#include <algorithm>

namespace bms::internal {
namespace {

int WidthOf(const v1::ReadingBatch& batch) {
  return std::max(batch.width(), 1);
}

int RowsOf(const v1::ReadingBatch& batch) {
  return batch.values_size() / WidthOf(batch);
}

bool Fits(const v1::ReadingBatch& batch, Axis axis) {
  return batch.times_size() == (axis == Axis::kTime ? RowsOf(batch) : 0) &&
         batch.positions_size() ==
             (axis == Axis::kPosition ? RowsOf(batch) : 0);
}

int64_t BytesOf(const v1::ReadingBatch& batch) {
  constexpr int kFramingBytes = 32;
  return kFramingBytes +
         sizeof(double) * (batch.values_size() + batch.times_size() +
                           batch.positions_size());
}

std::shared_ptr<v1::IngestRequest> Slice(const v1::ReadingBatch& whole,
                                         int begin, int end) {
  auto request = std::make_shared<v1::IngestRequest>();
  v1::ReadingBatch& part = *request->mutable_batch();
  part.set_first_index(whole.first_index() + begin);
  part.set_after_gap(whole.after_gap() && begin == 0);
  part.set_after_clock_change(whole.after_clock_change());
  part.set_width(whole.width());
  const auto copy = [&](const auto& from, ptrdiff_t width, auto* to) {
    if (from.empty()) return;
    to->Add(from.begin() + begin * width, from.begin() + end * width);
  };
  copy(whole.values(), WidthOf(whole), part.mutable_values());
  copy(whole.times(), 1, part.mutable_times());
  copy(whole.positions(), 1, part.mutable_positions());
  return request;
}

}  // namespace

size_t Outbox::Add(std::span<const double> values, Axis axis,
                   std::span<const double> coordinates) {
  if (!last_is_open_ || !Fits(batches_.back()->batch(), axis) ||
      RowsOf(batches_.back()->batch()) == batch_rows_) {
    StartBatch();
  }
  v1::ReadingBatch& batch = *batches_.back()->mutable_batch();
  const size_t count =
      std::min<size_t>(values.size() / width_, batch_rows_ - RowsOf(batch));
  batch.mutable_values()->Add(values.data(), values.data() + count * width_);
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
  const size_t place = sent_bytes_.size();
  const v1::ReadingBatch& whole = batches_[place]->batch();
  if (const int64_t most = pacer_.part_bytes();
      BytesOf(whole) > most && RowsOf(whole) > 1) {
    Split(place, std::max<int64_t>(RowsOf(whole) * most / BytesOf(whole), 1));
  }
  if (place + 1 == batches_.size()) last_is_open_ = false;
  sent_bytes_.push_back(BytesOf(batches_[place]->batch()));
  pacer_.Sent(sent_bytes_.back());
  return batches_[place];
}

void Outbox::Acknowledge(int64_t index) {
  acknowledged_index_ = index;
  while (!batches_.empty()) {
    const v1::ReadingBatch& batch = batches_.front()->batch();
    if (batch.first_index() + RowsOf(batch) > index) return;
    batches_.pop_front();
    if (sent_bytes_.empty()) continue;
    pacer_.Arrived(sent_bytes_.front());
    sent_bytes_.pop_front();
  }
  last_is_open_ = false;
}

void Outbox::Rewind() {
  sent_bytes_.clear();
  pacer_ = {};
}

// Makes two batches of one, the first with `count` rows.
void Outbox::Split(size_t place, int count) {
  const std::shared_ptr<v1::IngestRequest> request = batches_[place];
  const v1::ReadingBatch& whole = request->batch();
  batches_[place] = Slice(whole, count, RowsOf(whole));
  batches_.insert(batches_.begin() + place, Slice(whole, 0, count));
}

void Outbox::StartBatch() {
  batches_.push_back(std::make_shared<v1::IngestRequest>());
  v1::ReadingBatch& batch = *batches_.back()->mutable_batch();
  batch.set_first_index(next_index_);
  if (width_ > 1) batch.set_width(width_);
  batch.set_after_clock_change(after_clock_change_);
  last_is_open_ = true;
}

}  // namespace bms::internal
