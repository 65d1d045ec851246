#include "memory/archive.h"

#include <optional>

#include "fmt/core.h"

namespace bms {
namespace {

void AppendInteger(uint64_t number, std::string& out) {
  for (; number >= 128; number >>= 7)
    out.push_back(static_cast<char>(number | 128));
  out.push_back(static_cast<char>(number));
}

std::optional<uint64_t> TakeInteger(std::string_view& bytes) {
  uint64_t number = 0;
  for (int shift = 0; shift < 64 && !bytes.empty(); shift += 7) {
    const auto byte = static_cast<uint8_t>(bytes.front());
    bytes.remove_prefix(1);
    number |= uint64_t{byte & 127U} << shift;
    if (byte < 128) return number;
  }
  return std::nullopt;
}

}  // namespace

absl::Status CheckStateVersion(std::string_view state) {
  int64_t version = 0;
  if (state.size() >= sizeof version)
    std::memcpy(&version, state.data(), sizeof version);
  if (version <= kStateVersion) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "the detector's state has format version {}, but this release reads up "
      "to {}; use a newer release",
      version, kStateVersion));
}

absl::Status DamagedState() {
  return absl::DataLossError(
      "the detector's state is damaged; restore it from a backup");
}

absl::Status StateOfAnotherCalibration() {
  return absl::FailedPreconditionError(
      "the detector's state was saved under another calibration; give that "
      "one");
}

Archive::Archive() {
  written_.reserve(4096);
  written_.append(reinterpret_cast<const char*>(&kStateVersion),
                  sizeof kStateVersion);
}

Archive::Archive(std::string_view state) : reading_(true), ok_(false) {
  state.remove_prefix(std::min(state.size(), sizeof kStateVersion));
  while (const std::optional<uint64_t> tag = TakeInteger(state)) {
    if (*tag == 0) {
      ok_ = state.empty();
      return;
    }
    const std::optional<uint64_t> size = TakeInteger(state);
    if (!size || *size > state.size()) return;
    fields_[*tag] = state.substr(0, *size);
    state.remove_prefix(*size);
  }
}

std::string Archive::Take() {
  AppendInteger(0, written_);
  return std::move(written_);
}

void Archive::Bytes(int tag, char* data, size_t size) {
  if (!reading_) {
    AppendInteger(tag, written_);
    AppendInteger(size, written_);
    if (size > 0) written_.append(data, size);
  } else if (const auto field = fields_.find(tag); field != fields_.end()) {
    ok_ = ok_ && field->second.size() == size;
    if (ok_ && size > 0) std::memcpy(data, field->second.data(), size);
  }
}

void Archive::operator()(int tag, std::vector<double>& list) {
  if (const auto field = fields_.find(tag); field != fields_.end())
    list.resize(field->second.size() / sizeof(double));
  Fixed(tag, std::span(list));
}

void Archive::operator()(int tag, std::string& bytes) {
  if (const auto field = fields_.find(tag); field != fields_.end())
    bytes.resize(field->second.size());
  Bytes(tag, bytes.data(), bytes.size());
}

// Differences wrap around, and their sign goes to the lowest bit.
void Archive::WriteIntegers(int tag, std::span<const int64_t> list) {
  std::string bytes;
  uint64_t previous = 0;
  for (const int64_t number : list) {
    const uint64_t step = static_cast<uint64_t>(number) - previous;
    AppendInteger((step << 1) ^ (0 - (step >> 63)), bytes);
    previous = number;
  }
  Bytes(tag, bytes.data(), bytes.size());
}

void Archive::operator()(int tag, std::vector<int64_t>& list) {
  uint64_t previous = 0;
  if (!reading_) {
    WriteIntegers(tag, list);
  } else if (const auto field = fields_.find(tag); field != fields_.end()) {
    list.clear();
    for (std::string_view bytes = field->second; ok_ && !bytes.empty();) {
      const std::optional<uint64_t> step = TakeInteger(bytes);
      ok_ = step.has_value();
      previous += (step.value_or(0) >> 1) ^ (0 - (step.value_or(0) & 1));
      list.push_back(static_cast<int64_t>(previous));
    }
  }
}

void Archive::operator()(int tag, int64_t& number) {
  if (!reading_) return WriteIntegers(tag, {&number, 1});
  std::vector<int64_t> list = {number};
  (*this)(tag, list);
  ok_ = ok_ && list.size() == 1;
  if (ok_) number = list[0];
}

}  // namespace bms
