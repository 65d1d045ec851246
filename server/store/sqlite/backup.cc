#include "absl/strings/str_cat.h"
#include "server/store/open.h"
#include "server/store/sqlite/connection.h"
#include "server/store/sqlite/folder.h"
#include "server/store/sqlite/schema.h"

namespace bms::server {

absl::StatusOr<StoreContents> BackUpSqliteStore(const std::string& data_dir,
                                                const std::string& backup_dir) {
  if (absl::Status found = sqlite::FindStore(data_dir); !found.ok()) {
    return found;
  }
  const std::string path = sqlite::StorePath(data_dir);
  auto source =
      sqlite::Connection::Open(path, sqlite::Connection::Access::kRead);
  if (!source.ok()) return source.status();
  if (absl::Status format = sqlite::CheckFormat(**source, path); !format.ok()) {
    return format;
  }
  auto folder = sqlite::Folder::Lock(backup_dir);
  if (!folder.ok()) return folder.status();
  if (sqlite::FindStore(backup_dir).ok()) {
    return absl::AlreadyExistsError(absl::StrCat(
        backup_dir, " holds a store already; back up into a new folder"));
  }

  absl::StatusOr<StoreContents> contents;
  const absl::Status status =
      (*folder)->CreateStore([&](const std::string& copy) {
        // One read transaction, which does not hold up the server's commits.
        (*source)->Run("VACUUM INTO ?", copy);
        absl::Status copied = (*source)->TakeStatus();
        // The source is only read, so what could not be written is the copy.
        if (!copied.ok() && (*source)->failed_to_write()) {
          return absl::UnavailableError(
              "the copy could not be written, as its disk is full or failing; "
              "make room there, or back up to another disk");
        }
        if (!copied.ok()) return copied;
        contents = sqlite::Inspect(copy);
        return contents.status();
      });
  if (status.ok()) return contents;
  return absl::Status(status.code(),
                      absl::StrCat("no backup was made in ", backup_dir, ": ",
                                   status.message()));
}

}  // namespace bms::server
