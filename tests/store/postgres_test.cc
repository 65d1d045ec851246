// What only the PostgreSQL store has: other nodes, a server that fails, and
// settings. Failover is tested end to end, in test_cluster.py.

#include <array>
#include <future>
#include <mutex>

#include "tests/store/support.h"

namespace bms::server {
namespace {

using absl::StatusCode;
using testing::HasSubstr;
using testing::Not;

constexpr std::chrono::milliseconds kShortTimeout{2500};

class Postgres : public testing::Test {
 protected:
  void TearDown() override {
    server_.Admin("ALTER SYSTEM RESET ALL");
    server_.Admin("SELECT pg_reload_conf()");
  }

  std::unique_ptr<Store> Node() {
    return Must(OpenPostgresStore(server_.url()));
  }

  void Configure(const std::string& name, const std::string& value) {
    server_.Admin("ALTER SYSTEM SET " + name + " = '" + value + "'");
    server_.Admin("SELECT pg_reload_conf()");
    WaitFor([&] { return server_.Admin("SHOW " + name) == value; });
  }

  ScratchPostgres& server_ = EmptyPostgres();
};

TEST_F(Postgres, OpensFormat1) {
  SqlSession(server_.url()).Run(ReadFile("store/formats/postgres-1.sql"));
  const auto node = Node();
  EXPECT_EQ(Dump(*node), kSampleDump);
  EXPECT_EQ(AddStream(*node, "gone").epoch, 2);
}

TEST_F(Postgres, NodesMayStartTogether) {
  std::vector<std::future<void>> nodes(6);
  for (auto& node : nodes) {
    node = std::async(std::launch::async, [&] { Must(Node()->Probe()); });
  }
  for (auto& node : nodes) node.get();
  EXPECT_EQ(server_.Admin("SELECT count(*) FROM bms.head"), "1");
}

TEST_F(Postgres, RefusesANewerFormatEvenWhileRunning) {
  const auto node = Node();
  server_.Admin("UPDATE bms.head SET format = 99");
  EXPECT_THAT(OpenPostgresStore(server_.url()).status(),
              Fails(StatusCode::kFailedPrecondition, "newer format 99"));
  EXPECT_THAT(node->Probe(),
              Fails(StatusCode::kUnavailable, "newer format 99"));
  EXPECT_EQ(server_.Admin("SELECT format FROM bms.head"), "99");
}

TEST_F(Postgres, RefusesADatabaseWithoutFsync) {
  Configure("fsync", "off");
  EXPECT_THAT(OpenPostgresStore(server_.url()).status(),
              Fails(StatusCode::kFailedPrecondition, "fsync off"));
  Configure("fsync", "on");
}

TEST_F(Postgres, WritesNothingOnceAReloadHasTurnedFsyncOff) {
  // A node for each write, since one failure remakes all its connections.
  std::array<std::unique_ptr<Store>, 4> nodes;
  for (auto& node : nodes) ASSERT_TRUE((node = Node())->Probe().ok());
  const StreamRecord stream = AddStream(*nodes[0], "s");
  Configure("fsync", "off");
  const auto refused = Fails(StatusCode::kUnavailable, "fsync off");
  EXPECT_THAT(CommitOne(*nodes[0], UpdateOf(stream, "unsafe")), refused);
  EXPECT_THAT(nodes[1]->Claim({"s", "other"}).status(), refused);
  EXPECT_THAT(nodes[2]->CreateCalibration({"new", "", 0}), refused);
  EXPECT_THAT(nodes[3]->DeleteStream("s"), refused);
  EXPECT_THAT(nodes[0]->Probe(), refused);

  Configure("fsync", "on");
  const StreamRecord now = Must(nodes[0]->GetStream("s"));
  EXPECT_EQ(now.state, stream.state);
  EXPECT_EQ(now.epoch, stream.epoch);
  EXPECT_TRUE(CommitOne(*nodes[0], UpdateOf(stream, "safe")).ok());
}

TEST_F(Postgres, WaitsForTheStandbyWhateverTheDefaultAndTrustsNoCancelledWait) {
  Configure("synchronous_commit", "off");
  const auto node = Node();
  const StreamRecord stream = AddStream(*node, "s");
  Configure("synchronous_standby_names", "absent");
  auto commit = std::async(std::launch::async, [&] {
    absl::Status status;  // The setting takes a moment to act.
    WaitFor([&] {
      return !(status = CommitOne(*node, UpdateOf(stream, ""))).ok();
    });
    return status;
  });
  WaitFor([&] {
    return server_.Admin(
               "SELECT pg_cancel_backend(pid) FROM pg_stat_activity "
               "WHERE wait_event = 'SyncRep'") == "t";
  });
  EXPECT_THAT(commit.get(),
              Fails(StatusCode::kUnavailable, "reach the standby"));
}

TEST_F(Postgres, NoMessageHoldsThePassword) {
  const std::string at = "@" + server_.address();
  const std::vector<std::pair<std::string, StatusCode>> cases = {
      {"postgresql://bms:secret" + at + "/bms",
       StatusCode::kFailedPrecondition},
      {"postgresql://bms:x@secret" + at + "/bms", StatusCode::kInvalidArgument},
      {"postgresql://localhost:secret/x" + at, StatusCode::kInvalidArgument},
      {"postgresql://bms:secret%zz" + at, StatusCode::kInvalidArgument},
      {"postgresql://bms:secret" + at + "?x=y", StatusCode::kInvalidArgument},
      {"mysql://bms:secret" + at, StatusCode::kInvalidArgument},
      {"password=secret host=a,b,c port=1,2", StatusCode::kInvalidArgument},
      {"password=top secret", StatusCode::kInvalidArgument},
  };
  for (const auto& [url, code] : cases) {
    const absl::Status status = OpenPostgresStore(url).status();
    EXPECT_EQ(status.code(), code) << status;
    EXPECT_THAT(status.ToString() + DescribeDatabase(url),
                Not(HasSubstr("secret")));
  }
  EXPECT_EQ(DescribeDatabase("postgresql://u:secret@a:1,b:2/x?sslmode=require"),
            "database x on a:1,b:2");
  EXPECT_THAT(
      OpenPostgresStore(server_.url() + "x").status(),
      Fails(StatusCode::kFailedPrecondition, "\"bmsx\" does not exist"));
}

TEST_F(Postgres, ANodeHearsOfOtherNodesWorkAndNotOfItsOwn) {
  std::mutex mutex;
  std::vector<std::string> heard;
  const auto node = Node();
  const auto other = Node();
  const auto wait_for = [&](const std::vector<std::string>& expected) {
    WaitFor([&] {
      const std::lock_guard lock(mutex);
      return heard.size() >= expected.size();
    });
    const std::lock_guard lock(mutex);
    EXPECT_EQ(std::exchange(heard, {}), expected);
  };
  node->Listen([&](const Store::Notice& notice) {
    const std::lock_guard lock(mutex);
    if (notice.events) heard.emplace_back("events");
    heard.insert(heard.end(), notice.streams.begin(), notice.streams.end());
  });
  wait_for({"events"});  // It is listening.

  Must(CommitOne(*node, UpdateOf(AddStream(*node, "own"), "", {"e"})));
  Must(node->Claim({"own", "w"}));
  const StreamRecord stream = AddStream(*other, "é");
  Must(CommitOne(*other, UpdateOf(stream, "no event")));
  Must(other->DeleteStream("own"));
  wait_for({"own"});
  Must(CommitOne(*other, UpdateOf(stream, "", {"e"})));
  wait_for({"events"});

  server_.Stop();
  server_.Start();
  wait_for({"events"});
  Must(other->Claim({"é", "w"}));
  wait_for({"é"});
}

TEST_F(Postgres, FailsWhileTheDatabaseIsAwayAndThenRecovers) {
  const auto node = Node();
  AddSample(*node);
  server_.Stop();
  const auto away = Fails(StatusCode::kUnavailable, server_.address());
  EXPECT_THAT(node->Probe(), away);
  EXPECT_THAT(node->GetStream("lab/a").status(), away);
  EXPECT_THAT(OpenPostgresStore(server_.url()).status(), away);
  server_.Start();
  EXPECT_EQ(Dump(*node), kSampleDump);
}

TEST_F(Postgres, RefusesADatabaseThatHasLostEvents) {
  const auto node = Node();
  AddSample(*node);
  server_.Admin("UPDATE bms.head SET latest = 4");
  const auto lost = Fails(StatusCode::kUnavailable, "has lost events");
  EXPECT_THAT(node->Probe(), lost);
  EXPECT_THAT(node->ReadEvents({}).status(), lost);
}

TEST_F(Postgres, ANodeFrozenWithTheCursorLockIsRolledBack) {
  const auto node = Node();
  const StreamRecord stream = AddStream(*node, "s");
  SqlSession frozen(server_.url() + "?application_name=bmsd");
  frozen.SendWithoutSync("UPDATE bms.head SET latest = latest + 100");
  Must(CommitOne(*node, UpdateOf(stream, "", {"e"})));
  EXPECT_THAT(CursorsOf(AllEvents(*node).events), testing::ElementsAre(1));
}

TEST_F(Postgres, AStrangersLockFailsACommitButIsLeftAlone) {
  const StreamRecord stream = AddStream(*Node(), "s");
  const auto node = Must(OpenPostgresStore(server_.url(), kShortTimeout));
  SqlSession stranger(server_.url());
  stranger.Run("BEGIN; SELECT 1 FROM bms.streams FOR UPDATE");
  EXPECT_THAT(CommitOne(*node, UpdateOf(stream, "")),
              Fails(StatusCode::kUnavailable, "lock timeout"));
  stranger.Run("COMMIT");
}

TEST_F(Postgres, ACommitWithoutAnAnswerEndsAndAClaimSettlesIt) {
  const auto other = Node();
  const StreamRecord stream = AddStream(*other, "s");
  const auto node = Must(OpenPostgresStore(server_.url(), kShortTimeout));
  Must(node->Probe());
  Configure("synchronous_standby_names", "absent");
  int sent = 0;
  WaitFor([&] {
    const auto update = UpdateOf(stream, std::to_string(++sent), {"e"});
    const absl::Status status = CommitOne(*node, update);
    if (status.ok()) return false;
    EXPECT_THAT(status, Fails(StatusCode::kUnavailable, "no answer within"));
    return true;
  });
  EXPECT_EQ(AllEvents(*other).range.latest, sent - 1);
  Configure("synchronous_standby_names", "");
  EXPECT_EQ(Must(other->Claim({"s", "w"})).state, std::to_string(sent));
  EXPECT_EQ(AllEvents(*other).range.latest, sent);
}

TEST_F(Postgres, AMoveKeepsRecordsCursorsAndEpochs) {
  const ScratchFolder folder;
  const std::string data = folder / "data";
  EXPECT_THAT(MigrateToPostgres(data, server_.url()).status(),
              Fails(StatusCode::kNotFound, data));
  auto source = Must(OpenSqliteStore(data));
  AddSample(*source);
  const StreamRecord stream = AddStream(*source, "many");
  Must(CommitOne(*source,
                 UpdateOf(stream, "", std::vector<std::string>(600, "e"))));
  const std::string expected = Dump(*source);
  EXPECT_THAT(MigrateToPostgres(data, server_.url()).status(),
              Fails(StatusCode::kFailedPrecondition, "in use"));
  source.reset();

  const auto node = Node();
  server_.Admin(
      "ALTER TABLE bms.events ADD CONSTRAINT fault CHECK (cursor < 500)");
  EXPECT_FALSE(MigrateToPostgres(data, server_.url()).ok());
  EXPECT_EQ(Dump(*node), "trimmed 0, latest 0\n");
  server_.Admin("ALTER TABLE bms.events DROP CONSTRAINT fault");

  EXPECT_THAT(Must(MigrateToPostgres(data, server_.url())),
              testing::FieldsAre(2, 3, 602, 605));
  EXPECT_THAT(MigrateToPostgres(data, server_.url()).status(),
              Fails(StatusCode::kFailedPrecondition, "holds a store already"));
  EXPECT_EQ(Dump(*node), expected);
  EXPECT_EQ(Dump(*Must(OpenSqliteStore(data))), expected);
  Must(CommitOne(*node, UpdateOf(stream, "", {"next"})));
  EXPECT_EQ(AllEvents(*node).events.back().cursor, 606);
  EXPECT_THAT(node->CreateStream({"fourth", "c", 0, "", ""}, 3).status(),
              Fails(StatusCode::kResourceExhausted, "limit"));
}

}  // namespace
}  // namespace bms::server
