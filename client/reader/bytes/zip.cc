#include "client/reader/bytes/zip.h"

#include <algorithm>

#include "client/reader/bytes/gzip.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

absl::Status DamagedArchive() {
  return absl::InvalidArgumentError(
      "this workbook or zip archive is damaged, cut short or encrypted; copy "
      "it again, or save the sheet as CSV");
}

}  // namespace

absl::Status Zip::Open(Input& input) {
  constexpr size_t kMostArchiveBytes = 256 << 20;
  while (!input.ended()) {
    input.Wait(-1);
    BMS_RETURN_IF_ERROR(input.Append(bytes_));
    if (std::max<size_t>(bytes_.size(), input.size()) > kMostArchiveBytes) {
      return absl::InvalidArgumentError(
          "a workbook may take 256 MiB; save the sheet as CSV");
    }
  }
  packed_ = input.bytes_read();
  zip_source_t* source =
      zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
  archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return absl::OkStatus();
  zip_source_free(source);
  return DamagedArchive();
}

bool Zip::Has(const std::string& path) const {
  return zip_name_locate(archive_.get(), path.c_str(), ZIP_FL_NOCASE) >= 0;
}

absl::Status Zip::Walk(const std::string& path, const XmlVisitor& visitor) {
  zip_stat_t about;
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
      zip_fopen(archive_.get(), path.c_str(), ZIP_FL_NOCASE), &zip_fclose);
  if (!file ||
      zip_stat(archive_.get(), path.c_str(), ZIP_FL_NOCASE, &about) != 0) {
    return DamagedArchive();
  }
  // The stated size gives a quick answer, but it may be false.
  BMS_RETURN_IF_ERROR(CheckUnpackedSize(packed_, about.size));
  const auto next = [&](std::string& bytes) {
    bytes.resize(64 << 10);
    const zip_int64_t count = zip_fread(file.get(), bytes.data(), bytes.size());
    if (count < 0) return DamagedArchive();
    bytes.resize(count);
    unpacked_ += count;
    return CheckUnpackedSize(packed_, unpacked_);
  };
  return WalkXml(next, visitor);
}

absl::Status Zip::Keep(uint64_t bytes) {
  kept_ += bytes;
  return CheckUnpackedSize(packed_, kept_);
}

}  // namespace bms::reader
