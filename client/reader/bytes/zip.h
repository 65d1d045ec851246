// The XML files in a zip archive, which is what a workbook is.

#ifndef BMS_CLIENT_READER_BYTES_ZIP_H_
#define BMS_CLIENT_READER_BYTES_ZIP_H_

#include <zip.h>

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "client/reader/bytes/input.h"
#include "client/reader/bytes/xml.h"

namespace bms::reader {

class Zip {
 public:
  // Reads all of `input`, since an archive's list of files is at its end.
  absl::Status Open(Input& input);

  // The case of a path does not matter.
  bool Has(const std::string& path) const;
  absl::Status Walk(const std::string& path, const XmlVisitor& visitor);

  // Counts memory that is kept of the content, which a few bytes of XML can
  // fill by naming a long text or a far column. The limit is that of unpacking.
  absl::Status Keep(uint64_t bytes);

 private:
  std::string bytes_;
  std::unique_ptr<zip_t, decltype(&zip_discard)> archive_{nullptr,
                                                          &zip_discard};
  uint64_t packed_ = 0;
  uint64_t unpacked_ = 0;
  uint64_t kept_ = 0;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_BYTES_ZIP_H_
