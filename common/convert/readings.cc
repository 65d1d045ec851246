#include "bms/v1/reading.pb.h"
#include "common/convert/fields.h"

namespace bms::common {
namespace {

template <typename Message>
Message KeptMessage(const KeptReadings& kept) {
  Message message;
  message.set_axis(ToWire<v1::Axis>(kept.axis));
  message.set_unit(kept.unit);
  message.set_kept_from_index(kept.kept_from_index);
  message.set_partly_gone(kept.partly_gone);
  return message;
}

template <typename Kept, typename Message>
Kept KeptOf(const Message& message) {
  Kept kept;
  kept.axis = FromWire<Axis>(message.axis());
  kept.unit = message.unit();
  kept.kept_from_index = message.kept_from_index();
  kept.partly_gone = message.partly_gone();
  return kept;
}

}  // namespace

v1::ReadingRange ToMessage(const ReadingRange& range) {
  v1::ReadingRange message;
  WriteBounds(range, message);
  return message;
}

ReadingRange FromMessage(const v1::ReadingRange& message) {
  return {If(message.has_from_index(), message.from_index()),
          If(message.has_to_index(), message.to_index()),
          If(message.has_since(), message.since()),
          If(message.has_until(), message.until())};
}

v1::ListReadingsResponse ToMessage(const ReadingPage& page) {
  auto message = KeptMessage<v1::ListReadingsResponse>(page);
  message.set_first_index(page.first_index);
  Fill(message.mutable_values(), page.values);
  Fill(page.axis == Axis::kTime ? message.mutable_times()
                                : message.mutable_positions(),
       page.coordinates);
  message.set_more(page.more);
  message.set_next_index(page.next_index);
  Fill(message.mutable_channels(), page.channels);
  return message;
}

ReadingPage FromMessage(const v1::ListReadingsResponse& message) {
  auto page = KeptOf<ReadingPage>(message);
  page.first_index = message.first_index();
  page.values = ToVector(message.values());
  page.coordinates = ToVector(page.axis == Axis::kTime ? message.times()
                                                       : message.positions());
  page.more = message.more();
  page.next_index = message.next_index();
  page.channels = ToVector(message.channels());
  return page;
}

v1::ListBucketsResponse ToMessage(const BucketList& list) {
  auto message = KeptMessage<v1::ListBucketsResponse>(list);
  for (const Bucket& bucket : list.buckets) {
    v1::Bucket& added = *message.add_buckets();
    added.set_first_index(bucket.first_index);
    added.set_last_index(bucket.last_index);
    added.set_count(bucket.count);
    added.set_min(bucket.min);
    added.set_mean(bucket.mean);
    added.set_max(bucket.max);
    added.set_index_of_min(bucket.index_of_min);
    added.set_index_of_max(bucket.index_of_max);
    added.set_first_coordinate(bucket.first_coordinate);
    added.set_last_coordinate(bucket.last_coordinate);
    added.set_coordinate_of_min(bucket.coordinate_of_min);
    added.set_coordinate_of_max(bucket.coordinate_of_max);
    added.set_after_break(bucket.after_break);
  }
  for (const OwnPart& part : list.own_parts) {
    v1::OwnPart& added = *message.add_own_parts();
    added.set_channel(part.channel);
    added.set_noise_sd(part.noise_sd);
    Fill(added.mutable_means(), part.means);
  }
  return message;
}

BucketList FromMessage(const v1::ListBucketsResponse& message) {
  auto list = KeptOf<BucketList>(message);
  for (const v1::Bucket& bucket : message.buckets()) {
    list.buckets.push_back({.first_index = bucket.first_index(),
                            .last_index = bucket.last_index(),
                            .count = bucket.count(),
                            .min = bucket.min(),
                            .mean = bucket.mean(),
                            .max = bucket.max(),
                            .index_of_min = bucket.index_of_min(),
                            .index_of_max = bucket.index_of_max(),
                            .first_coordinate = bucket.first_coordinate(),
                            .last_coordinate = bucket.last_coordinate(),
                            .coordinate_of_min = bucket.coordinate_of_min(),
                            .coordinate_of_max = bucket.coordinate_of_max(),
                            .after_break = bucket.after_break()});
  }
  for (const v1::OwnPart& part : message.own_parts()) {
    list.own_parts.push_back(
        {part.channel(), part.noise_sd(), ToVector(part.means())});
  }
  return list;
}

}  // namespace bms::common
