find_package(PkgConfig REQUIRED)
find_package(PostgreSQL REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(STORE_DEFLATE REQUIRED IMPORTED_TARGET libdeflate)
pkg_check_modules(STORE_ZSTD REQUIRED IMPORTED_TARGET libzstd)

add_library(bms_store STATIC
  ../base/compression.cc
  common.cc
  migrate.cc
  postgres/address.cc
  postgres/chunks.cc
  postgres/connection.cc
  postgres/database.cc
  postgres/events.cc
  postgres/listener.cc
  postgres/postgres_store.cc
  postgres/schema.cc
  postgres/wire.cc
  sqlite/backup.cc
  sqlite/chunks.cc
  sqlite/connection.cc
  sqlite/events.cc
  sqlite/folder.cc
  sqlite/journal.cc
  sqlite/reserve.cc
  sqlite/schema.cc
  sqlite/sqlite_store.cc
  sqlite/streams.cc)
target_include_directories(bms_store PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(bms_store
  PUBLIC absl::status absl::statusor
  PRIVATE absl::strings PkgConfig::STORE_DEFLATE PkgConfig::STORE_ZSTD PostgreSQL::PostgreSQL
    spdlog::spdlog SQLite::SQLite3 Threads::Threads)
