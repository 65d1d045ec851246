#include "server/base/compression.h"

#include <zstd.h>

#include <memory>
#include <new>

namespace bms::server {
namespace {

constexpr int kCompressionLevel = 1;

// Making a context costs more than a small frame does, so each thread keeps it.
template <auto Create, auto Free>
auto* ThreadContext() {
  using Context = std::remove_pointer_t<decltype(Create())>;
  thread_local std::unique_ptr<Context, decltype(Free)> context(nullptr, Free);
  if (!context) context.reset(Create());
  if (!context) throw std::bad_alloc();
  return context.get();
}

}  // namespace

void PutCompressed(std::string_view bytes, std::string& out) {
  std::string frame(ZSTD_compressBound(bytes.size()), '\0');
  const size_t size = ZSTD_compressCCtx(
      ThreadContext<ZSTD_createCCtx, ZSTD_freeCCtx>(), frame.data(),
      frame.size(), bytes.data(), bytes.size(), kCompressionLevel);
  const bool shorter = ZSTD_isError(size) == 0 && size < bytes.size();
  PutSized(shorter ? std::string_view(frame.data(), size) : bytes, out);
}

std::string TakeCompressed(size_t size, ByteReader& reader) {
  const std::string_view frame = reader.Sized();
  if (frame.size() == size) return std::string(frame);
  std::string bytes(size, '\0');
  reader.Require(ZSTD_decompressDCtx(
                     ThreadContext<ZSTD_createDCtx, ZSTD_freeDCtx>(),
                     bytes.data(), size, frame.data(), frame.size()) == size);
  return bytes;
}

}  // namespace bms::server
