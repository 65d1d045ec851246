#include "client/reader/bytes/gzip.h"

namespace bms::reader {

absl::Status CheckUnpackedSize(uint64_t packed, uint64_t unpacked) {
  // Real readings pack to between a half and a twentieth of their size.
  constexpr uint64_t kMostRatio = 100;
  constexpr uint64_t kAlwaysAllowed = 16 << 20;
  constexpr uint64_t kMostBytes = 1 << 30;
  if (unpacked <= kAlwaysAllowed ||
      (unpacked <= kMostBytes && unpacked <= kMostRatio * packed)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      std::string(unpacked > kMostBytes
                      ? "it unpacks to more than 1 GiB"
                      : "it unpacks to more than 16 MiB and 100 times its "
                        "size") +
      ", which is the limit; if you trust it, unpack it with zcat or save the "
      "sheet as CSV");
}

Gunzip::Gunzip() {
  constexpr int kExpectGzipHeader = 16;
  inflateInit2(&stream_, MAX_WBITS + kExpectGzipHeader);
}

Gunzip::~Gunzip() { inflateEnd(&stream_); }

void Gunzip::Feed(std::string_view bytes) {
  packed_ = bytes;
  packed_size_ += bytes.size();
  stream_.next_in = reinterpret_cast<Bytef*>(packed_.data());
  stream_.avail_in = packed_.size();
}

absl::Status Gunzip::Unpack(std::string& text) {
  if (is_hungry()) return absl::OkStatus();
  // A log that is appended to holds several members, one after the other.
  if (is_whole_) {
    // Tapes and some loggers pad a file with zeros.
    for (; stream_.avail_in > 0 && *stream_.next_in == 0; ++stream_.next_in) {
      --stream_.avail_in;
    }
    if (is_hungry()) return absl::OkStatus();
    inflateReset(&stream_);
  }
  char chunk[64 << 10];
  stream_.next_out = reinterpret_cast<Bytef*>(chunk);
  stream_.avail_out = sizeof chunk;
  const int result = inflate(&stream_, Z_SYNC_FLUSH);
  const size_t count = sizeof chunk - stream_.avail_out;
  text.append(chunk, count);
  unpacked_size_ += count;
  is_whole_ = result == Z_STREAM_END;
  has_more_ = !is_whole_ && stream_.avail_out == 0;
  if (!is_whole_ && result != Z_OK && result != Z_BUF_ERROR) {
    return absl::InvalidArgumentError(
        "the gzip data are damaged; copy the file again");
  }
  return CheckUnpackedSize(packed_size_, unpacked_size_);
}

absl::Status Gunzip::Finish() const {
  if (is_whole_) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "the gzip data are cut short; copy the file again, or pipe it through "
      "zcat to read what is there");
}

}  // namespace bms::reader
