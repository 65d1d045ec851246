// A detector's state as bytes: little-endian 64-bit integers and doubles, and
// lists of them, each after its length.

#ifndef BMS_CORE_STREAM_ARCHIVE_H_
#define BMS_CORE_STREAM_ARCHIVE_H_

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace bms {

static_assert(std::endian::native == std::endian::little);

// A number, or a struct of numbers without padding.
template <typename T>
concept Plain = std::is_trivially_copyable_v<T> && alignof(T) == 8;

class StateWriter {
 public:
  template <typename... Fields>
  void operator()(const Fields&... fields) {
    (Write(fields), ...);
  }
  std::string Take() { return std::move(bytes_); }

 private:
  template <Plain T>
  void Write(const T& field) {
    bytes_.append(reinterpret_cast<const char*>(&field), sizeof(T));
  }
  template <Plain T>
  void Write(const std::vector<T>& list) {
    Write(uint64_t{list.size()});
    if (list.empty()) return;
    bytes_.append(reinterpret_cast<const char*>(list.data()),
                  list.size() * sizeof(T));
  }

  std::string bytes_;
};

class StateReader {
 public:
  explicit StateReader(std::string_view bytes) : bytes_(bytes) {}

  template <typename... Fields>
  void operator()(Fields&... fields) {
    (Read(fields), ...);
  }
  // Whether every field was there, and nothing is left over.
  bool complete() const { return ok_ && bytes_.empty(); }

 private:
  void Take(void* out, size_t size) {
    ok_ = ok_ && size <= bytes_.size();
    if (!ok_ || size == 0) return;
    std::memcpy(out, bytes_.data(), size);
    bytes_.remove_prefix(size);
  }
  template <Plain T>
  void Read(T& field) {
    Take(&field, sizeof(T));
  }
  template <Plain T>
  void Read(std::vector<T>& list) {
    uint64_t size = 0;
    Read(size);
    ok_ = ok_ && size <= bytes_.size() / sizeof(T);
    list.resize(ok_ ? size : 0);
    Take(list.data(), list.size() * sizeof(T));
  }

  std::string_view bytes_;
  bool ok_ = true;
};

}  // namespace bms

#endif  // BMS_CORE_STREAM_ARCHIVE_H_
