// What the store tests share.

#ifndef BMS_TESTS_STORE_SUPPORT_H_
#define BMS_TESTS_STORE_SUPPORT_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "server/store/open.h"
#include "server/store/store.h"
#include "tests/store/scratch.h"
#include "tests/store/wait_for.h"

namespace bms::server {

inline constexpr int64_t kNoLimit = INT64_MAX;

MATCHER_P2(Fails, code, text, "") {
  return arg.code() == code && arg.message().find(text) != std::string::npos;
}

// These end the test on an error.
inline void Must(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}
template <typename Value>
Value Must(absl::StatusOr<Value> result) {
  Must(result.status());
  return *std::move(result);
}

// Creates the stream, and the calibration "c" that it uses.
StreamRecord AddStream(Store& store, const std::string& name);

// An update with an event for each payload.
StreamUpdate UpdateOf(const StreamRecord& stream, const std::string& state,
                      const std::vector<std::string>& payloads = {});

// The commit's failure, or else the update's.
absl::Status CommitOne(Store& store, StreamUpdate update);

EventPage AllEvents(Store& store);
std::vector<int64_t> CursorsOf(const std::vector<EventRecord>& events);

// All that the store holds, as text.
std::string Dump(Store& store);

// Leaves some of everything, with a trimmed event and a deleted stream. The
// files in formats/ were made by this, and kSampleDump is what they must hold.
void AddSample(Store& store);
inline constexpr char kSampleDump[] =
    "calibration c: file 1\n"
    "calibration spare: \\000\\377 1700000000000000\n"
    "stream lab/a: c 2 writer state\\000\n"
    "stream lab/b: spare 1  switched\n"
    "event 2: lab/a 1 0 second\n"
    "event 4: lab/b 3 1700000000000001 \\000\\001\n"
    "trimmed 1, latest 5\n";

std::string ReadFile(const std::string& path);
void WriteFile(const std::string& path, const std::string& bytes);

// The server that all tests share, with its store dropped.
ScratchPostgres& EmptyPostgres();

// For tests of both stores. The parameter is "Sqlite" or "Postgres".
class EitherStore : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    if (GetParam() == "Postgres") url_ = EmptyPostgres().url();
    Reopen();
  }

  void Reopen() {
    store_.reset();
    store_ =
        Must(url_.empty() ? OpenSqliteStore(data_) : OpenPostgresStore(url_));
  }

  ScratchFolder folder_;
  const std::string data_ = folder_ / "new/data";
  std::string url_;  // Empty for the embedded store.
  std::shared_ptr<Store> store_;
};

}  // namespace bms::server

#endif  // BMS_TESTS_STORE_SUPPORT_H_
