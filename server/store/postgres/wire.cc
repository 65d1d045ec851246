#include "server/store/postgres/wire.h"

#include <libpq-fe.h>

namespace bms::server::postgres {
namespace {

constexpr unsigned kBytea = 17;
constexpr unsigned kBigint = 20;
constexpr unsigned kByteaArray = 1001;
constexpr unsigned kBigintArray = 1016;

void AppendBigEndian(uint64_t value, int size, std::string& out) {
  while (size-- > 0) out.push_back(static_cast<char>(value >> (8 * size)));
}

}  // namespace

Param ToParam(int64_t value) {
  std::string bytes;
  AppendBigEndian(value, 8, bytes);
  return {kBigint, std::move(bytes)};
}

Param ToParam(const std::string& bytes) { return {kBytea, bytes}; }

Param ToParam(const std::optional<std::string>& bytes) {
  return {kBytea, bytes};
}

Param ArrayOf(unsigned element_type, const std::vector<Param>& elements) {
  std::string bytes;
  AppendBigEndian(1, 4, bytes);  // Dimensions.
  AppendBigEndian(1, 4, bytes);  // May hold NULL.
  AppendBigEndian(element_type, 4, bytes);
  AppendBigEndian(elements.size(), 4, bytes);
  AppendBigEndian(1, 4, bytes);  // The first subscript.
  for (const Param& element : elements) {
    AppendBigEndian(element.bytes ? element.bytes->size() : ~0U, 4, bytes);
    if (element.bytes) bytes += *element.bytes;
  }
  return {element_type == kBytea ? kByteaArray : kBigintArray,
          std::move(bytes)};
}

Table::Table(pg_result* result) : result_(result, PQclear) {}

int Table::rows() const { return PQntuples(result_.get()); }

bool Table::IsNull(int row, int column) const {
  return PQgetisnull(result_.get(), row, column) != 0;
}

int64_t Table::Integer(int row, int column) const {
  const std::string bytes = Bytes(row, column);
  uint64_t value = !bytes.empty() && (bytes[0] & 0x80) != 0 ? ~uint64_t{0} : 0;
  for (const char byte : bytes) value = value << 8 | static_cast<uint8_t>(byte);
  return static_cast<int64_t>(value);
}

std::string Table::Bytes(int row, int column) const {
  if (IsNull(row, column)) return {};
  return {PQgetvalue(result_.get(), row, column),
          static_cast<size_t>(PQgetlength(result_.get(), row, column))};
}

}  // namespace bms::server::postgres
