// A stream's readings in memory.

#ifndef BMS_SERVER_ENGINE_ENCODING_STRETCH_H_
#define BMS_SERVER_ENGINE_ENCODING_STRETCH_H_

#include <cstdint>
#include <span>
#include <vector>

namespace bms::server {

// Consecutive readings. One that is not finite is missing.
struct Stretch {
  int64_t first_index = 0;
  std::span<const double> values;
  std::span<const double> coordinates;  // Empty, or one for each value.

  int64_t size() const { return std::ssize(values); }
  int64_t end_index() const { return first_index + size(); }
  Stretch Part(int64_t offset, int64_t count) const {
    return {
        first_index + offset, values.subspan(offset, count),
        coordinates.empty() ? coordinates : coordinates.subspan(offset, count)};
  }
};

// Readings in order of index, with any declared gaps between them.
class Columns {
 public:
  // All stretches have coordinates, or none has.
  void Append(const Stretch& stretch) {
    if (stretch.values.empty()) return;
    if (spans_.empty() || spans_.back().first_index + spans_.back().count !=
                              stretch.first_index) {
      spans_.push_back({stretch.first_index, 0});
    }
    spans_.back().count += stretch.size();
    values_.insert(values_.end(), stretch.values.begin(), stretch.values.end());
    coordinates_.insert(coordinates_.end(), stretch.coordinates.begin(),
                        stretch.coordinates.end());
  }

  // They last until the next Append.
  std::vector<Stretch> Stretches() const {
    std::vector<Stretch> stretches;
    const Stretch all{0, values_, coordinates_};
    int64_t offset = 0;
    for (const Span& span : spans_) {
      stretches.push_back(all.Part(offset, span.count));
      stretches.back().first_index = span.first_index;
      offset += span.count;
    }
    return stretches;
  }

  int64_t size() const { return std::ssize(values_); }
  std::span<const double> values() const { return values_; }
  std::span<const double> coordinates() const { return coordinates_; }

 private:
  struct Span {
    int64_t first_index;
    int64_t count;
  };

  std::vector<Span> spans_;
  std::vector<double> values_;
  std::vector<double> coordinates_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_ENCODING_STRETCH_H_
