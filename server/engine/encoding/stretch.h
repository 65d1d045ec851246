// A stream's readings in memory.

#ifndef BMS_SERVER_ENGINE_ENCODING_STRETCH_H_
#define BMS_SERVER_ENGINE_ENCODING_STRETCH_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace bms::server {

inline bool HasValue(std::span<const double> cells) {
  return std::ranges::any_of(cells, [](double x) { return std::isfinite(x); });
}

// Consecutive readings, or rows of them. One that is not finite is missing.
// Indices, sizes and offsets count rows.
struct Stretch {
  int64_t first_index = 0;
  std::span<const double> values;
  std::span<const double> coordinates;  // Empty, or one for each row.
  int width = 1;

  int64_t size() const { return std::ssize(values) / width; }
  int64_t end_index() const { return first_index + size(); }
  Stretch Part(int64_t offset, int64_t count) const {
    return {
        first_index + offset, values.subspan(offset * width, count * width),
        coordinates.empty() ? coordinates : coordinates.subspan(offset, count),
        width};
  }
  // One channel's readings, which may lie in `room`.
  Stretch Column(int column, std::vector<double>& room) const {
    if (width == 1) return *this;
    room.resize(size());
    for (size_t i = 0; i < room.size(); ++i)
      room[i] = values[i * width + column];
    return {first_index, room, coordinates};
  }
};

// Readings in order of index, with any declared gaps between them.
class Columns {
 public:
  // All stretches are equally wide, and all have coordinates or none has.
  void Append(const Stretch& stretch) {
    if (stretch.values.empty()) return;
    width_ = stretch.width;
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
    const Stretch all{0, values_, coordinates_, width_};
    int64_t offset = 0;
    for (const Span& span : spans_) {
      stretches.push_back(all.Part(offset, span.count));
      stretches.back().first_index = span.first_index;
      offset += span.count;
    }
    return stretches;
  }

  int width() const { return width_; }
  int64_t size() const { return std::ssize(values_) / width_; }
  std::span<const double> values() const { return values_; }
  std::span<const double> coordinates() const { return coordinates_; }

 private:
  struct Span {
    int64_t first_index;
    int64_t count;
  };

  int width_ = 1;
  std::vector<Span> spans_;
  std::vector<double> values_;
  std::vector<double> coordinates_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_ENCODING_STRETCH_H_
