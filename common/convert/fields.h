// What the conversions share.

#ifndef BMS_COMMON_CONVERT_FIELDS_H_
#define BMS_COMMON_CONVERT_FIELDS_H_

#include <google/protobuf/timestamp.pb.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/str_cat.h"
#include "bms/v1/analysis.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"

namespace bms::common {

// The API lists the core's enumerators in order, after one for "unspecified",
// which stands for the first.
template <typename Wire, typename Enum>
Wire ToWire(Enum value) {
  return static_cast<Wire>(static_cast<int>(value) + 1);
}

template <typename Enum>
Enum FromWire(int value) {
  const bool known = value > 0 && value <= std::ssize(kNames<Enum>);
  return static_cast<Enum>(known ? value - 1 : 0);
}

template <typename Enum>
absl::StatusOr<Enum> CheckedFromWire(const char* what, int value) {
  if (value < 0 || value > std::ssize(kNames<Enum>)) {
    return absl::InvalidArgumentError(
        absl::StrCat("this server knows no ", what, " ", value));
  }
  return static_cast<Enum>(std::max(value - 1, 0));
}

template <typename Field, typename Values>
void Fill(Field* field, const Values& values) {
  field->Add(values.begin(), values.end());
}

template <typename Repeated>
auto ToVector(const Repeated& field) {
  return std::vector(field.begin(), field.end());
}

template <typename T>
std::optional<T> If(bool present, T value) {
  return present ? std::optional(value) : std::nullopt;
}

inline absl::Time TimeOf(const google::protobuf::Timestamp& message) {
  return absl::FromUnixSeconds(message.seconds()) +
         absl::Nanoseconds(message.nanos());
}

inline void WriteChannels(
    const std::vector<NamedChannel>& channels,
    google::protobuf::RepeatedPtrField<v1::NamedChannel>* field) {
  field->Clear();
  for (const NamedChannel& channel : channels) {
    v1::NamedChannel& added = *field->Add();
    added.set_name(channel.name);
    added.set_shift(channel.shift);
    added.set_fault(ToWire<v1::ChannelFault>(channel.fault));
  }
}

inline std::vector<NamedChannel> ReadChannels(
    const google::protobuf::RepeatedPtrField<v1::NamedChannel>& field) {
  std::vector<NamedChannel> channels;
  for (const v1::NamedChannel& channel : field) {
    channels.push_back({channel.name(), channel.shift(),
                        FromWire<ChannelFault>(channel.fault())});
  }
  return channels;
}

// Changes and events share these fields, in the core and in the API.
template <typename From, typename Message>
void WriteShift(const From& from, Message& message) {
  message.set_index(from.index);
  message.set_index_low(from.index_low);
  message.set_index_high(from.index_high);
  message.set_level_before(from.level_before);
  message.set_level_after(from.level_after);
  message.set_shift(from.shift);
  message.set_boundary(from.boundary);
  message.set_boundary_low(from.boundary_low);
  message.set_boundary_high(from.boundary_high);
  if (from.common) message.set_common(*from.common);
  WriteChannels(from.channels, message.mutable_channels());
}

template <typename Message, typename To>
void ReadShift(const Message& message, To& to) {
  to.index = message.index();
  to.index_low = message.index_low();
  to.index_high = message.index_high();
  to.level_before = message.level_before();
  to.level_after = message.level_after();
  to.shift = message.shift();
  to.boundary = message.boundary();
  to.boundary_low = message.boundary_low();
  to.boundary_high = message.boundary_high();
  to.common = If(message.has_common(), message.common());
  to.channels = ReadChannels(message.channels());
}

// A range of readings and a filter of events share these.
template <typename From, typename Message>
void WriteBounds(const From& from, Message& message) {
  if (from.from_index) message.set_from_index(*from.from_index);
  if (from.to_index) message.set_to_index(*from.to_index);
  if (from.since) message.set_since(*from.since);
  if (from.until) message.set_until(*from.until);
}

// The options of detection and of calibration share these.
template <typename Message>
Message MethodMessage(const DetectOptions& options) {
  Message message;
  message.set_profile(ToWire<v1::Profile>(options.profile));
  message.set_window(options.window);
  Fill(message.mutable_channels(), options.channels);
  if (options.change_count) message.set_change_count(*options.change_count);
  if (options.min_shift) message.set_min_shift(*options.min_shift);
  if (options.min_shift_percent) {
    message.set_min_shift_percent(*options.min_shift_percent);
  }

  v1::Prior& prior = *message.mutable_prior();
  prior.set_family(ToWire<v1::PriorFamily>(options.prior.family));
  prior.set_omega(options.prior.omega);
  prior.set_v(options.prior.v);
  prior.set_q(options.prior.q);
  prior.set_nu(options.prior.nu);
  prior.set_s(options.prior.s);
  return message;
}

template <typename Message>
absl::StatusOr<DetectOptions> MethodOf(const Message& message) {
  DetectOptions options;
  BMS_ASSIGN_OR_RETURN(options.profile,
                       CheckedFromWire<Profile>("profile", message.profile()));
  options.window = message.window();
  options.channels = ToVector(message.channels());
  if (message.has_change_count()) options.change_count = message.change_count();

  const v1::Prior& prior = message.prior();
  BMS_ASSIGN_OR_RETURN(
      options.prior.family,
      CheckedFromWire<PriorFamily>("prior family", prior.family()));
  if (prior.has_omega()) options.prior.omega = prior.omega();
  if (prior.has_v()) options.prior.v = prior.v();
  if (prior.has_q()) options.prior.q = prior.q();
  if (prior.has_nu()) options.prior.nu = prior.nu();
  if (prior.has_s()) options.prior.s = prior.s();
  return options;
}

}  // namespace bms::common

#endif  // BMS_COMMON_CONVERT_FIELDS_H_
