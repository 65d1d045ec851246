// Parameters and results in PostgreSQL's binary form. We use two types: bigint
// and bytea, which keeps names free of the database's encoding and collation.

#ifndef BMS_SERVER_STORE_POSTGRES_WIRE_H_
#define BMS_SERVER_STORE_POSTGRES_WIRE_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

struct pg_result;

namespace bms::server::postgres {

struct Param {
  unsigned type = 0;                 // Its OID.
  std::optional<std::string> bytes;  // Unset for NULL.
};

Param ToParam(int64_t value);
Param ToParam(const std::string& bytes);
Param ToParam(const std::optional<std::string>& bytes);
inline Param ToParam(Param param) { return param; }

template <typename... Values>
std::vector<Param> Params(Values&&... values) {
  std::vector<Param> params;
  params.reserve(sizeof...(values));
  (params.push_back(ToParam(std::forward<Values>(values))), ...);
  return params;
}

Param ArrayOf(unsigned element_type, const std::vector<Param>& elements);

// The array of `field`, a member or a function, over `rows`.
template <typename Rows, typename Field>
Param Column(const Rows& rows, const Field& field) {
  std::vector<Param> elements;
  elements.reserve(rows.size());
  for (const auto& row : rows) {
    elements.push_back(ToParam(std::invoke(field, row)));
  }
  using Value = std::decay_t<decltype(std::invoke(field, *rows.begin()))>;
  return ArrayOf(ToParam(Value{}).type, elements);
}

class Table {
 public:
  Table() = default;
  explicit Table(pg_result* result);  // Takes ownership.

  int rows() const;
  bool IsNull(int row, int column) const;
  // Of any integer type, or a boolean. NULL reads as 0.
  int64_t Integer(int row, int column) const;
  std::string Bytes(int row, int column) const;

 private:
  std::shared_ptr<pg_result> result_;
};

}  // namespace bms::server::postgres

#endif  // BMS_SERVER_STORE_POSTGRES_WIRE_H_
