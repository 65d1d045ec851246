// A detector's state as bytes. After the format's version, a little-endian
// 64-bit integer, each field is a tag, a length and that many bytes, and tag 0
// ends them. A reader passes over tags that it does not know, and leaves a
// field that is absent as it was. Tags and lengths are base-128 integers.

#ifndef BMS_CORE_MEMORY_ARCHIVE_H_
#define BMS_CORE_MEMORY_ARCHIVE_H_

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "absl/status/status.h"

namespace bms {

static_assert(std::endian::native == std::endian::little);

// Format 2 has the same form, and its tags keep their meanings.
inline constexpr int64_t kStateVersion = 3;

// Refuses a state of a later format.
absl::Status CheckStateVersion(std::string_view state);
absl::Status DamagedState();
absl::Status StateOfAnotherCalibration();

// Either writes or reads, so that each part lists its fields once. A tag is
// never used for anything else: SeriesDetector has 1 to 19, History 20 to 39,
// the paper profile 40 to 49, Learner 50 to 59, the robust profile 60 to 127,
// and channels the rest.
class Archive {
 public:
  Archive();                                 // For writing.
  explicit Archive(std::string_view state);  // For reading. It outlives this.

  bool reading() const { return reading_; }
  // Whether all that was read was well formed.
  bool ok() const { return ok_; }
  std::string Take();

  // A list of integers is stored as its differences, which are small.
  void operator()(int tag, std::vector<int64_t>& list);
  void operator()(int tag, int64_t& number);
  void operator()(int tag, std::vector<double>& list);
  void operator()(int tag, std::string& bytes);
  void operator()(int tag, double& number) {
    Fixed(tag, std::span(&number, 1));
  }
  template <typename Number, size_t kSize>
  void operator()(int tag, std::array<Number, kSize>& list) {
    static_assert(std::is_floating_point_v<Number>);
    Fixed(tag, std::span<Number>(list));
  }

 private:
  template <typename Number>
  void Fixed(int tag, std::span<Number> list) {
    Bytes(tag, reinterpret_cast<char*>(list.data()), list.size_bytes());
  }
  void Bytes(int tag, char* data, size_t size);
  void WriteIntegers(int tag, std::span<const int64_t> list);

  bool reading_ = false;
  bool ok_ = true;
  std::string written_;
  std::map<uint64_t, std::string_view> fields_;
};

}  // namespace bms

#endif  // BMS_CORE_MEMORY_ARCHIVE_H_
