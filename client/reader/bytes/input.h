// The bytes of a file or pipe, unpacked if they are gzip, and recoded so that
// ASCII reads as ASCII.

#ifndef BMS_CLIENT_READER_BYTES_INPUT_H_
#define BMS_CLIENT_READER_BYTES_INPUT_H_

#include <iconv.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "client/reader/bytes/gzip.h"
#include "client/reader/reader.h"

namespace bms::reader {

inline constexpr std::string_view kZipMark = "PK\x03\x04";

// Text whose encoding is marked or given comes out as UTF-8. Any other passes
// through, since digits and delimiters are the same in every code page.
//
// gzip's checksum comes last, so a file is unpacked once before any of it is
// handed on. A pipe cannot be.
class Input {
 public:
  Input() = default;
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  ~Input();

  // "-" is standard input. A byte-order mark overrides --encoding.
  absl::Status Open(const std::string& path, const Options& options);

  // Starts on the same bytes as `first`, which must have a size.
  absl::Status OpenAgain(const Input& first, const Options& options);

  // The first line that is not blank and whatever came with it, which Append
  // will still give. Waits for it.
  std::string_view Start();

  // Whether Append would return at once, after waiting at most so long for
  // that. A negative time waits for ever.
  bool Wait(int milliseconds) const;

  // Reads once. On an error, `text` still gains what came before the fault.
  absl::Status Append(std::string& text);

  bool ended() const { return ended_ && !has_start_; }
  int64_t bytes_read() const { return bytes_read_; }
  int64_t size() const { return size_; }  // 0 unless it is a regular file.

 private:
  absl::Status Decode(std::string& text);
  absl::Status Fill();
  absl::Status VerifyGzip() const;
  absl::Status UseEncoding(const std::string& encoding);
  absl::Status Recognize();
  absl::Status Recode(std::string& text);

  int descriptor_ = -1;
  int64_t size_ = 0;
  int64_t first_byte_ = 0;  // Standard input may start within a file.
  int64_t bytes_read_ = 0;
  bool ended_ = false;
  bool recognized_ = false;
  bool skips_invalid_ = false;
  std::optional<Gunzip> gunzip_;
  std::string encoding_;
  std::optional<iconv_t> converter_;
  std::string raw_;  // Read, and not yet handed on.
  bool has_start_ = false;
  std::string start_;
  absl::Status start_status_;
};

}  // namespace bms::reader

#endif  // BMS_CLIENT_READER_BYTES_INPUT_H_
