// Divides the readings by those of a reference chamber.

#ifndef BMS_CLIENT_READER_REFERENCE_H_
#define BMS_CLIENT_READER_REFERENCE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "client/reader/reader.h"

namespace bms::reader {

// Follows each stream's reference apart. The result does not depend on how the
// rows are batched.
class Reference {
 public:
  // The last of the `columns` is the reference. `preview` holds its first
  // values, if they are known, to show the level of a beam that starts late.
  Reference(const Columns& columns, std::span<const double> preview);

  const Columns& columns() const { return columns_; }  // Of the ratios.

  // Takes the last cell from each row, and divides the others by it. They are
  // missing where it reads about zero.
  void Divide(Rows& rows);

  std::vector<std::string> TakeNotes(bool ended);

 private:
  class Chamber {
   public:
    explicit Chamber(double level) : level_(level) {}

    void Take(double value);
    bool IsAboutZero(double value) const;
    double level() const { return level_; }

   private:
    std::array<double, 16> latest_ = {};  // A ring.
    size_t count_ = 0;
    double level_;  // The greatest size that it has held.
  };
  struct Stream {
    Chamber chamber{0};
    double first_level = 0;  // By which readings were divided.
  };

  double Divisor(double value, Stream& stream);

  Columns columns_;
  std::string name_;
  std::map<std::string, Stream> streams_;
  int64_t zero_count_ = 0;
  int64_t noted_zero_count_ = 0;
  bool started_late_ = false;
  bool is_late_start_noted_ = false;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_REFERENCE_H_
