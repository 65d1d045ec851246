// The embedded store's files: refusals, formats, backups and size.

#include <atomic>
#include <filesystem>
#include <future>
#include <map>

#include "tests/store/support.h"

namespace bms::server {
namespace {

namespace fs = std::filesystem;
using absl::StatusCode;

class SqliteFiles : public testing::Test {
 protected:
  // Leaves the sample in data_, as a clean stop or a kill would.
  void MakeSample(bool killed) {
    fs::remove_all(data_);
    const std::string live = killed ? scratch_ / "live" : data_;
    AddSample(*Must(OpenSqliteStore(live)));
    if (!killed) return;
    const auto store = Must(OpenSqliteStore(live));
    fs::copy(live, data_);
    fs::remove_all(live);
  }

  std::map<std::string, std::string> Files() const {
    std::map<std::string, std::string> files;
    for (const auto& entry : fs::directory_iterator(data_)) {
      files[entry.path()] = ReadFile(entry.path());
    }
    return files;
  }

  void ExpectRefusal(StatusCode code, const std::string& text) {
    const auto before = Files();
    const absl::Status status = OpenSqliteStore(data_).status();
    EXPECT_THAT(status, Fails(code, text));
    EXPECT_THAT(status, Fails(code, data_));
    EXPECT_TRUE(Files() == before) << "the files changed: " << status;
  }

  ScratchFolder scratch_;
  const std::string data_ = scratch_ / "data ?#%41";
  const std::string file_ = data_ + "/bms.db";
};

TEST_F(SqliteFiles, OpensFormat1) {
  fs::create_directory(data_);
  fs::copy("store/formats/sqlite-1.db", file_);
  const auto store = Must(OpenSqliteStore(data_));
  EXPECT_EQ(Dump(*store), kSampleDump);
  EXPECT_EQ(AddStream(*store, "gone").epoch, 2);
}

TEST_F(SqliteFiles, RefusesASecondServer) {
  auto first = Must(OpenSqliteStore(data_));
  ExpectRefusal(StatusCode::kFailedPrecondition, "in use by another bmsd");
  Must(first->Probe());
  first.reset();
  Must(OpenSqliteStore(data_));
}

TEST_F(SqliteFiles, RefusesANewerFormat) {
  for (const bool killed : {false, true}) {
    MakeSample(killed);
    std::string bytes = ReadFile(file_);
    bytes[63] = 99;  // The header's user version.
    WriteFile(file_, bytes);
    ExpectRefusal(StatusCode::kFailedPrecondition, "newer format 99");
  }
}

TEST_F(SqliteFiles, RefusesDamage) {
  const std::vector<std::function<void(std::string&)>> injuries = {
      [](std::string& file) { file.clear(); },
      [](std::string& file) { file.resize(file.size() / 2); },
      [](std::string& file) { file = "position_mm,dose\n0,1.5\n"; },
      [](std::string& file) { file.replace(0, 16, 16, '\0'); },
      [](std::string& file) { file[68] = 0; },  // Another program's id.
      [](std::string& file) {
        file.replace(file.size() - 4096, 4096, 4096, 0);
      },
      [](std::string& file) { file[file.find("create_micros") - 2] = '('; },
      [](std::string& file) { file[file.find("switched")] ^= 1; },
      [](std::string& file) { file[file.find("second")] ^= 1; },
      [](std::string& file) { file[file.rfind("file")] ^= 1; },
      // In an index.
      [](std::string& file) { file[file.rfind("lab/b")] ^= 1; },
  };
  for (const bool killed : {false, true}) {
    MakeSample(killed);
    const std::string sound = ReadFile(file_);
    for (size_t i = 0; i < injuries.size(); ++i) {
      SCOPED_TRACE(testing::Message()
                   << "injury " << i << ", killed " << killed);
      std::string bytes = sound;
      injuries[i](bytes);
      WriteFile(file_, bytes);
      ExpectRefusal(StatusCode::kDataLoss, "is damaged");
    }
  }
  fs::remove(file_);  // Its log remains.
  ExpectRefusal(StatusCode::kDataLoss, "is damaged");
}

TEST_F(SqliteFiles, NeverServesARecordThatWasDamagedWhileOpen) {
  MakeSample(false);
  const auto store = Must(OpenSqliteStore(data_));
  std::string bytes = ReadFile(file_);
  bytes[bytes.find("switched")] ^= 1;
  WriteFile(file_, bytes);
  EXPECT_THAT(store->GetStream("lab/b").status(),
              Fails(StatusCode::kDataLoss, "checksum"));
  EXPECT_THAT(BackUpSqliteStore(data_, scratch_ / "backup").status(),
              Fails(StatusCode::kDataLoss, "no backup was made"));
  EXPECT_TRUE(fs::is_empty(scratch_ / "backup"));
}

TEST_F(SqliteFiles, NamesAFolderThatCannotBeMade) {
  WriteFile(data_, "a file");
  EXPECT_THAT(OpenSqliteStore(data_ + "/inner").status(),
              Fails(StatusCode::kFailedPrecondition, data_));
}

TEST_F(SqliteFiles, ABackupOfABusyStoreHoldsWholeCommits) {
  const auto store = Must(OpenSqliteStore(data_));
  const StreamRecord stream = AddStream(*store, "s");
  std::atomic<int> committed = 0;
  std::atomic<bool> stop = false;
  auto writer = std::async(std::launch::async, [&] {
    for (int n = 1; n < 20'000 && !stop; committed = n++) {
      Must(CommitOne(*store, UpdateOf(stream, std::to_string(n), {"a", "b"})));
    }
  });
  for (int round = 1; round <= 3; ++round) {
    WaitFor([&] { return committed >= 20 * round; });
    const int before = committed;
    const std::string backup = scratch_ / std::to_string(round);
    const StoreContents contents = Must(BackUpSqliteStore(data_, backup));
    const auto restored = Must(OpenSqliteStore(backup));
    const int commits = std::stoi(Must(restored->GetStream("s")).state);
    EXPECT_GE(commits, before);
    EXPECT_EQ(contents.events, 2 * commits);
    Must(CommitOne(*restored, UpdateOf(stream, "", {"next"})));
    EXPECT_EQ(AllEvents(*restored).events.size(), 2 * commits + 1);
  }
  stop = true;
  writer.get();
}

TEST_F(SqliteFiles, ABackupIsCompleteAndOverwritesNothing) {
  const std::string backup = scratch_ / "backup";
  EXPECT_THAT(BackUpSqliteStore(data_, backup).status(),
              Fails(StatusCode::kNotFound, data_));
  MakeSample(true);
  const StoreContents contents = Must(BackUpSqliteStore(data_, backup));
  EXPECT_THAT(contents, testing::FieldsAre(2, 2, 2, 5));
  EXPECT_THAT(BackUpSqliteStore(data_, backup).status(),
              Fails(StatusCode::kAlreadyExists, backup));
  EXPECT_EQ(Dump(*Must(OpenSqliteStore(backup))), kSampleDump);
}

TEST_F(SqliteFiles, RetentionKeepsTheFilesFlat) {
  const auto store = Must(OpenSqliteStore(data_));
  const StreamUpdate update =
      UpdateOf(AddStream(*store, "s"), std::string(1000, 's'),
               std::vector<std::string>(200, std::string(1000, 'e')));
  const auto size_after = [&](int commits) {
    for (int i = 0; i < commits; ++i) {
      Must(CommitOne(*store, update));
      Must(store->Trim(0, 1000));
    }
    return fs::file_size(file_) + fs::file_size(file_ + "-wal");
  };
  const uintmax_t settled = size_after(50);
  EXPECT_LT(size_after(150), settled * 11 / 10);
}

}  // namespace
}  // namespace bms::server
