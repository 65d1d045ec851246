// Numbers and strings in stored bytes.

#ifndef BMS_SERVER_BASE_BYTES_H_
#define BMS_SERVER_BASE_BYTES_H_

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

namespace bms::server {

static_assert(std::endian::native == std::endian::little,
              "numbers of fixed size are stored as they lie in memory");

// Seven bits to a byte, the lowest first, as in protobuf.
inline void PutVarint(uint64_t value, std::string& out) {
  for (; value >= 0x80; value >>= 7) out += static_cast<char>(value | 0x80);
  out += static_cast<char>(value);
}

template <typename Number>
void PutFixed(Number value, std::string& out) {
  out.append(reinterpret_cast<const char*>(&value), sizeof(value));
}

inline void PutDoubles(std::span<const double> values, std::string& out) {
  if (values.empty()) return;
  out.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
}

inline void PutSized(std::string_view bytes, std::string& out) {
  PutVarint(bytes.size(), out);
  out += bytes;
}

// Takes back what those functions put. The first failure sticks, and all that
// is taken after it is zero or empty.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  bool ok() const { return ok_; }
  bool empty() const { return rest_.empty(); }
  std::string_view rest() const { return rest_; }

  void Require(bool condition) {
    if (condition) return;
    ok_ = false;
    rest_ = {};
  }

  std::string_view Take(uint64_t size) {
    Require(size <= rest_.size());
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  template <typename Number>
  Number Fixed() {
    Number value{};
    const std::string_view bytes = Take(sizeof(value));
    if (ok_) std::memcpy(&value, bytes.data(), sizeof(value));
    return value;
  }

  // Fails on a value above `most`.
  uint64_t Varint(uint64_t most = UINT64_MAX) {
    uint64_t value = 0;
    uint8_t byte = 0x80;
    for (int shift = 0; shift < 64 && byte >= 0x80; shift += 7) {
      byte = Fixed<uint8_t>();
      value |= uint64_t{byte & 0x7fU} << shift;
    }
    Require(byte < 0x80 && value <= most);
    return ok_ ? value : 0;
  }

  std::string_view Sized() { return Take(Varint()); }

 private:
  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace bms::server

#endif  // BMS_SERVER_BASE_BYTES_H_
