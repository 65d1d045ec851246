#include "server/store/open.h"

namespace bms::server {

absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(
    const std::string& /*url*/, std::chrono::milliseconds /*timeout*/) {
  return absl::UnimplementedError("this build has no PostgreSQL store");
}

std::string DescribeDatabase(const std::string& /*url*/) { return "database"; }

absl::StatusOr<StoreContents> MigrateToPostgres(const std::string& /*data_dir*/,
                                                const std::string& url) {
  return OpenPostgresStore(url).status();
}

}  // namespace bms::server
