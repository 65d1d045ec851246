// Compression, by zstd at its quickest ordinary level.

#ifndef BMS_SERVER_BASE_COMPRESSION_H_
#define BMS_SERVER_BASE_COMPRESSION_H_

#include <cstddef>
#include <string>
#include <string_view>

#include "server/base/bytes.h"

namespace bms::server {

// Puts a length and a zstd frame, or the bytes as they are if that is shorter.
// Their own size is for the caller to keep.
void PutCompressed(std::string_view bytes, std::string& out);

// Takes back `size` bytes, put by that or by PutSized. On a failure, which
// `reader` keeps, they are arbitrary.
std::string TakeCompressed(size_t size, ByteReader& reader);

}  // namespace bms::server

#endif  // BMS_SERVER_BASE_COMPRESSION_H_
