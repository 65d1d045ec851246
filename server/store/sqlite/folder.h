// The data folder: its lock, and the file in it.

#ifndef BMS_SERVER_STORE_SQLITE_FOLDER_H_
#define BMS_SERVER_STORE_SQLITE_FOLDER_H_

#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace bms::server::sqlite {

std::string StorePath(const std::string& folder);

// kNotFound unless the folder has a store, or the remains of one.
absl::Status FindStore(const std::string& folder);

// A folder that no other Folder, in any process, has open. The lock is on the
// directory itself, so it leaves no file and ends with its process.
class Folder {
 public:
  // Creates the folder if need be.
  static absl::StatusOr<std::unique_ptr<Folder>> Lock(const std::string& path);
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  // Has `fill` write an empty scratch file, which then becomes the store. A
  // crash leaves all of the store or none, so an empty store file is damage.
  absl::Status CreateStore(
      absl::FunctionRef<absl::Status(const std::string& path)> fill) const;

 private:
  Folder(std::string path, int fd);

  const std::string path_;
  const int fd_;
};

}  // namespace bms::server::sqlite

#endif  // BMS_SERVER_STORE_SQLITE_FOLDER_H_
