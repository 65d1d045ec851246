// Even to delete, SQLite must first write. So a file in the data folder holds
// some of the disk, to be given up when the rest is full.

#ifndef BMS_SERVER_STORE_SQLITE_RESERVE_H_
#define BMS_SERVER_STORE_SQLITE_RESERVE_H_

#include <cstdint>
#include <string>

namespace bms::server::sqlite {

// Not thread-safe. It starts and ends without the file.
class Reserve {
 public:
  explicit Reserve(const std::string& folder);
  Reserve(const Reserve&) = delete;
  Reserve& operator=(const Reserve&) = delete;
  ~Reserve() { Release(); }

  // False if the disk has no room for it.
  bool Hold();
  void Release();

 private:
  const std::string path_;
  int64_t bytes_ = 0;
  bool held_ = false;
};

}  // namespace bms::server::sqlite

#endif  // BMS_SERVER_STORE_SQLITE_RESERVE_H_
