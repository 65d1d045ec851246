// The embedded store on the disk of faulty_disk.cc.

#include <filesystem>
#include <random>

#include "tests/store/support.h"

namespace bms::server {
namespace {

namespace fs = std::filesystem;

// Commit n leaves the state "n", and an event whose cursor is n.
class DiskFault : public testing::Test {
 protected:
  void SetUp() override {
    fs::create_directory(disk_);
    store_ = Must(OpenSqliteStore(data_));
    stream_ = AddStream(*store_, "s");
    Must(CommitNext());
  }

  absl::Status CommitNext() {
    absl::Status status =
        CommitOne(*store_, UpdateOf(stream_, std::to_string(acknowledged_ + 1),
                                    {std::string(30'000, 'e')}));
    acknowledged_ += status.ok();
    return status;
  }

  // How many commits a power cut at this moment would leave.
  int64_t Durable() {
    const ScratchFolder after;
    fs::copy(disk_ + "/synced", after / "data");
    const auto store = Must(OpenSqliteStore(after / "data"));
    const int64_t latest = Must(store->ReadEvents({})).range.latest;
    EXPECT_EQ(Must(store->GetStream("s")).state, std::to_string(latest));
    return latest;
  }

  int64_t Visible() { return Must(store_->ReadEvents({})).range.latest; }

  // Opens the store as a kill would leave it: closing would tidy up the log.
  void KillAndReopen() {
    const ScratchFolder saved;
    const auto copy = [](const std::string& from, const std::string& to) {
      fs::remove_all(to);
      fs::copy(from, to, fs::copy_options::recursive);
    };
    copy(data_, saved / "files");
    copy(disk_, saved / "disk");
    store_.reset();
    copy(saved / "files", data_);
    copy(saved / "disk", disk_);
    store_ = Must(OpenSqliteStore(data_));
  }

  void Begin(const std::string& fault) { WriteFile(disk_ + "/" + fault, ""); }
  void End(const std::string& fault) { fs::remove(disk_ + "/" + fault); }

  ScratchFolder scratch_;
  const std::string data_ = scratch_ / "data";
  const std::string disk_ = scratch_ / "data.disk";
  std::unique_ptr<Store> store_;
  StreamRecord stream_;
  int64_t acknowledged_ = 0;
};

TEST_F(DiskFault, APowerCutLosesNoAcknowledgedCommit) {
  std::mt19937 random(1);
  while (acknowledged_ < 300) {  // Over several checkpoints.
    Must(CommitNext());
    if (random() % 25 == 0) {
      ASSERT_EQ(Durable(), acknowledged_);
    }
  }
}

TEST_F(DiskFault, AFailingDiskAcknowledgesAndShowsNothingUntilItIsBack) {
  for (const std::string fault : {"write", "sync", "full"}) {
    SCOPED_TRACE(fault);
    Begin(fault);
    absl::Status status;
    // A full disk still has room in the log for a while.
    for (int i = 0; i < (fault == "full" ? 1000 : 1) && status.ok(); ++i) {
      status = CommitNext();
    }
    EXPECT_THAT(status, Fails(absl::StatusCode::kUnavailable,
                              fault == "full" ? "disk is full" : "I/O error"));
    for (int i = 0; i < 3; ++i) {
      EXPECT_THAT(store_->Probe(),
                  Fails(absl::StatusCode::kUnavailable, data_));
    }
    EXPECT_FALSE(store_->Claim({"s", "w"}).ok());
    EXPECT_EQ(Visible(), acknowledged_);
    EXPECT_EQ(Durable(), acknowledged_);

    End(fault);
    Must(store_->Probe());
    Must(CommitNext());
    EXPECT_EQ(Durable(), acknowledged_);
  }
}

TEST_F(DiskFault, ARestartShowsACommitThatWasNeverSyncedOnlyOnceItIsDurable) {
  Begin("sync");
  ASSERT_FALSE(CommitNext().ok());
  End("sync");
  KillAndReopen();
  ASSERT_EQ(Visible(), ++acknowledged_);
  EXPECT_EQ(Durable(), acknowledged_);
  Must(CommitNext());
  EXPECT_EQ(Durable(), acknowledged_);
}

TEST_F(DiskFault, ABackupIsDurableOrAbsent) {
  const std::string backup = scratch_ / "backup";
  fs::create_directory(backup + ".disk");
  for (const char* fault : {"/full", "/sync"}) {
    WriteFile(backup + ".disk" + fault, "");
    EXPECT_FALSE(BackUpSqliteStore(data_, backup).ok());
    EXPECT_TRUE(fs::is_empty(backup));
    fs::remove(backup + ".disk" + fault);
  }
  WriteFile(backup + ".disk/full", "");
  const absl::Status full = BackUpSqliteStore(data_, backup).status();
  EXPECT_THAT(full, Fails(absl::StatusCode::kUnavailable, "its disk is full"));
  EXPECT_THAT(full.ToString(), testing::Not(testing::HasSubstr(data_)));
  fs::remove(backup + ".disk/full");
  Must(BackUpSqliteStore(data_, backup));
  EXPECT_EQ(Dump(*Must(OpenSqliteStore(backup + ".disk/synced"))),
            Dump(*store_));
}

}  // namespace
}  // namespace bms::server
