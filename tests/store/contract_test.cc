// What store.h promises, of both stores.

#include <algorithm>
#include <atomic>
#include <future>
#include <numeric>
#include <random>

#include "tests/store/support.h"

namespace bms::server {
namespace {

using absl::StatusCode;
using testing::ElementsAre;
using testing::IsEmpty;

class Contract : public EitherStore {
 protected:
  // Another node where there can be one, and else the same store.
  std::shared_ptr<Store> Peer() {
    return url_.empty() ? store_ : Must(OpenPostgresStore(url_));
  }

  std::vector<std::string> Names(const std::string& prefix,
                                 const std::string& after, int limit) {
    std::vector<std::string> names;
    for (const auto& stream : Must(store_->ListStreams(prefix, after, limit))) {
      names.push_back(stream.name);
    }
    return names;
  }
};

INSTANTIATE_TEST_SUITE_P(Store, Contract, testing::Values("Sqlite", "Postgres"),
                         [](const auto& each) { return each.param; });

TEST_P(Contract, KeepsEverythingOverReopening) {
  EXPECT_EQ(Dump(*store_), "trimmed 0, latest 0\n");
  AddSample(*store_);
  Must(store_->Probe());
  Must(store_->Commit({}));
  Reopen();
  EXPECT_EQ(Dump(*store_), kSampleDump);
}

TEST_P(Contract, CalibrationsAreImmutableAndStayWhileInUse) {
  AddStream(*store_, "s");
  Must(store_->CreateCalibration({"d", "", -5}));
  EXPECT_THAT(store_->CreateCalibration({"c", "other", 2}),
              Fails(StatusCode::kAlreadyExists, "'c'"));
  EXPECT_EQ(Must(store_->GetCalibration("c")).file, "file");
  EXPECT_EQ(Must(store_->CountCalibrations()), 2);
  EXPECT_EQ(Must(store_->ListCalibrations("", 1)).size(), 1);
  EXPECT_EQ(Must(store_->ListCalibrations("c", 9)).at(0).create_micros, -5);

  EXPECT_THAT(store_->DeleteCalibration("c"),
              Fails(StatusCode::kFailedPrecondition, "stream 's'"));
  Must(store_->DeleteStream("s"));
  Must(store_->DeleteCalibration("c"));
  EXPECT_THAT(store_->DeleteCalibration("c"),
              Fails(StatusCode::kNotFound, "'c'"));
  EXPECT_THAT(store_->GetCalibration("c").status(),
              Fails(StatusCode::kNotFound, "'c'"));
}

TEST_P(Contract, CreatingAStreamSaysWhatIsInTheWay) {
  AddStream(*store_, "s");
  const auto create = [&](const char* name, const char* calibration) {
    return store_->CreateStream({name, calibration, 0, "", ""}, 1).status();
  };
  EXPECT_THAT(create("s", "c"), Fails(StatusCode::kAlreadyExists, "'s'"));
  EXPECT_THAT(create("t", "x"), Fails(StatusCode::kNotFound, "'x'"));
  EXPECT_THAT(create("t", "c"), Fails(StatusCode::kResourceExhausted, "of 1 "));
  Must(store_->DeleteStream("s"));
  Must(create("t", "c"));
  EXPECT_THAT(store_->DeleteStream("s"), Fails(StatusCode::kNotFound, "'s'"));
  EXPECT_THAT(store_->GetStream("s").status(),
              Fails(StatusCode::kNotFound, "'s'"));
}

TEST_P(Contract, NamesAreBytesAndNeverSql) {
  const std::string sql = "a'); DROP TABLE streams; --$0\\";
  for (const char* name : {"é", "b", "a_", "a%", "ab", "B", "a", "1", "01"}) {
    AddStream(*store_, name);
  }
  AddStream(*store_, sql);
  EXPECT_THAT(Names("", "", 99), ElementsAre("01", "1", "B", "a", "a%", sql,
                                             "a_", "ab", "b", "é"));
  Must(store_->DeleteStream(sql));
  EXPECT_THAT(Names("a%", "", 99), ElementsAre("a%"));
  EXPECT_THAT(Names("a", "B", 2), ElementsAre("a", "a%"));
  EXPECT_THAT(Names("a", "a", 99), ElementsAre("a%", "a_", "ab"));
  EXPECT_THAT(Names("a", "b", 99), IsEmpty());
  const std::string writer("w\0x", 3);
  Must(store_->Claim({"é", writer}));
  EXPECT_EQ(Must(store_->GetStream("é")).writer_id, writer);
}

TEST_P(Contract, AClaimRaisesTheEpochUnlessItExpectsAnotherWriter) {
  const int64_t epoch = AddStream(*store_, "s").epoch;
  EXPECT_EQ(Must(store_->Claim({"s", "old"})).epoch, epoch + 1);
  EXPECT_EQ(Must(Peer()->Claim({"s", "new"})).state, "new");
  EXPECT_THAT(store_->Claim({"s", "old", "old"}).status(),
              Fails(StatusCode::kAborted, "newer writer"));
  EXPECT_EQ(Must(store_->Claim({"s", std::nullopt})).writer_id, "new");
  EXPECT_EQ(Must(store_->Claim({"s", "new", "new"})).epoch, epoch + 4);
  EXPECT_THAT(store_->Claim({"s", "late", ""}).status(),
              Fails(StatusCode::kAborted, "newer writer"));
  EXPECT_EQ(Must(store_->Claim({"s", "next", "new"})).writer_id, "next");
  for (const StreamClaim& claim : {StreamClaim{"x", "a"}, {"x", "a", "a"}}) {
    EXPECT_THAT(store_->Claim(claim).status(),
                Fails(StatusCode::kNotFound, "'x'"));
  }
}

TEST_P(Contract, ARefusedUpdateLeavesNothingAndSparesTheOthers) {
  std::vector<StreamUpdate> updates;
  for (const char* name :
       {"z", "taken", "deleted", "remade", "switch", "both", "a"}) {
    updates.push_back(
        UpdateOf(AddStream(*store_, name), "changed", {"1", "2"}));
  }
  updates[4].calibration = updates[5].calibration = "absent";
  const std::shared_ptr<Store> peer = Peer();
  for (const char* name : {"taken", "both"}) Must(peer->Claim({name, "w"}));
  for (const char* name : {"deleted", "remade"}) Must(peer->DeleteStream(name));
  AddStream(*peer, "remade");

  Must(store_->Commit(updates));
  for (const int i : {1, 2, 3, 5}) {
    EXPECT_THAT(updates[i].result,
                Fails(StatusCode::kAborted, updates[i].name));
  }
  EXPECT_THAT(updates[4].result, Fails(StatusCode::kNotFound, "'absent'"));
  EXPECT_THAT(CursorsOf(updates[0].events), ElementsAre(1, 2));
  EXPECT_THAT(CursorsOf(updates[6].events), ElementsAre(3, 4));
  EXPECT_THAT(CursorsOf(AllEvents(*peer).events), ElementsAre(1, 2, 3, 4));
  for (const StreamRecord& stream : Must(peer->ListStreams("", "", 99))) {
    EXPECT_EQ(stream.state, stream.name.size() == 1 ? "changed" : "new");
  }
}

TEST_P(Contract, KeepsLargeRecords) {
  std::string bytes(3'000'000, '\0');
  std::generate(bytes.begin(), bytes.end(), std::minstd_rand(1));
  Must(CommitOne(*store_, UpdateOf(AddStream(*store_, "s"), bytes, {bytes})));
  EXPECT_TRUE(Must(store_->GetStream("s")).state == bytes);
  EXPECT_TRUE(AllEvents(*store_).events.at(0).payload == bytes);
}

TEST_P(Contract, DeletingAStreamRemovesItsEventsButReusesNoCursor) {
  const StreamRecord kept = AddStream(*store_, "kept");
  const std::vector<std::string> many(2500);
  Must(CommitOne(*store_, UpdateOf(AddStream(*store_, "s"), "", many)));
  Must(store_->DeleteStream("s"));
  Must(CommitOne(*store_, UpdateOf(kept, "", {"next"})));
  EXPECT_THAT(CursorsOf(AllEvents(*store_).events), ElementsAre(2501));
  EXPECT_EQ(AllEvents(*store_).range.trimmed, 0);
}

TEST_P(Contract, TrimsOnlyFromTheOldEnd) {
  const StreamRecord stream = AddStream(*store_, "s");
  StreamUpdate update = UpdateOf(stream, "");
  for (const int micros : {10, 20, 40, 15, 50, 60}) {
    update.events.push_back({0, "s", 1, micros, ""});
  }
  Must(CommitOne(*store_, update));
  EXPECT_EQ(Must(store_->Trim(10, 6)), 0);
  EXPECT_EQ(Must(store_->Trim(30, kNoLimit)), 2);
  EXPECT_THAT(CursorsOf(AllEvents(*store_).events), ElementsAre(3, 4, 5, 6));
  EXPECT_EQ(Must(store_->Trim(0, 1)), 3);
  EXPECT_EQ(AllEvents(*store_).range.trimmed, 5);

  Must(
      CommitOne(*store_, UpdateOf(stream, "", std::vector<std::string>(1500))));
  EXPECT_EQ(Must(store_->Trim(99, kNoLimit)), 1000);
  EXPECT_EQ(Must(store_->Trim(99, kNoLimit)), 501);
  EXPECT_EQ(Must(store_->Trim(99, kNoLimit)), 0);
  EXPECT_THAT(Dump(*store_),
              testing::EndsWith("\ntrimmed 1506, latest 1506\n"));
}

std::vector<int64_t> PlainlySelected(std::vector<EventRecord> events,
                                     const EventQuery& query) {
  std::erase_if(events, [&](const EventRecord& event) {
    bool has_prefix = query.prefixes.empty();
    for (const std::string& prefix : query.prefixes) {
      has_prefix |= event.stream.starts_with(prefix);
    }
    return !has_prefix || event.stream != query.stream.value_or(event.stream) ||
           (query.kinds >> event.kind & 1) == 0 ||
           event.cursor <= query.after_cursor ||
           event.cursor >= query.before_cursor.value_or(kNoLimit);
  });
  if (query.newest_first) std::reverse(events.begin(), events.end());
  if (std::ssize(events) > query.limit) events.resize(query.limit);
  return CursorsOf(events);
}

TEST_P(Contract, SelectsTheEventsThatAPlainFilterDoes) {
  std::mt19937 random(1);
  const auto pick = [&](const auto& from) {
    return from[random() % from.size()];
  };
  const std::vector<std::string> names = {"a",   "a/1", "a/10", "a/2",
                                          "b/1", "b/2", "é"};
  std::vector<StreamRecord> streams(names.size());
  for (size_t i = 0; i < names.size(); ++i) {
    streams[i] = AddStream(*store_, names[i]);
  }
  std::vector<EventRecord> events;
  while (events.size() < 4000) {
    std::shuffle(streams.begin(), streams.end(), random);
    std::vector<StreamUpdate> updates;
    for (const StreamRecord& stream : streams) {
      updates.push_back(UpdateOf(stream, ""));
      for (int i = random() % (stream.name == "b/1" ? 200 : 4); i > 0; --i) {
        const int kind = pick(std::vector{1, 1, 1, 2, 31});
        updates.back().events.push_back({0, stream.name, kind, 0, ""});
      }
    }
    Must(store_->Commit(updates));
    for (const StreamUpdate& update : updates) {
      events.insert(events.end(), update.events.begin(), update.events.end());
    }
  }
  const int64_t latest = std::ssize(events);
  events.erase(events.begin(),
               events.begin() + Must(store_->Trim(0, latest - 100)));

  const std::vector<std::string> prefixes = {"",    "a", "a/", "a/1",
                                             "b/2", "x", "é"};
  const auto cursor = [&] {
    const int64_t any = random() % latest;
    return pick(std::vector<int64_t>{INT64_MIN, 0, 100, any, any, any, latest,
                                     kNoLimit});
  };
  for (int i = 0; i < 400; ++i) {
    EventQuery query;
    if (random() % 4 == 0) query.stream = pick(names);
    query.prefixes.resize(random() % 3);
    for (std::string& prefix : query.prefixes) prefix = pick(prefixes);
    query.kinds = pick(std::vector{~0U, ~0U, 1U << 2, 1U << 31 | 1U << 1});
    if (random() % 2 == 0) query.after_cursor = cursor();
    if (random() % 3 == 0) query.before_cursor = cursor();
    query.newest_first = random() % 2 == 0;
    query.limit = pick(std::vector{0, 1, 30, 30, 200, INT32_MAX});
    const EventPage page = Must(store_->ReadEvents(query));
    ASSERT_EQ(CursorsOf(page.events), PlainlySelected(events, query)) << i;
    ASSERT_EQ(page.range.trimmed, 100);
    ASSERT_EQ(page.range.latest, latest);
  }
}

TEST_P(Contract, AReaderSeesNoGapWhileOthersCommit) {
  constexpr int64_t kWriters = 4;
  constexpr int64_t kCommits = 60;
  std::vector<std::future<void>> writers;
  for (int i = 0; i < kWriters; ++i) {
    const StreamRecord stream = AddStream(*store_, std::to_string(i));
    writers.push_back(std::async(std::launch::async, [stream, node = Peer()] {
      for (int n = 0; n < kCommits; ++n) {
        Must(CommitOne(*node, UpdateOf(stream, "", {"1", "2"})));
      }
    }));
  }
  EventQuery query;
  query.limit = 1000;
  WaitFor([&] {
    const EventPage page = Must(store_->ReadEvents(query));
    std::vector<int64_t> expected(page.range.latest - query.after_cursor);
    std::iota(expected.begin(), expected.end(), query.after_cursor + 1);
    EXPECT_EQ(CursorsOf(page.events), expected);
    query.after_cursor = page.range.latest;
    return query.after_cursor == 2 * kWriters * kCommits;
  });
  for (auto& writer : writers) writer.get();
}

TEST_P(Contract, RivalsForTheSameStreamsLoseNoUpdate) {
  const std::vector<std::string> names = {"a", "b", "c"};
  for (const std::string& name : names) {
    Must(CommitOne(*store_, UpdateOf(AddStream(*store_, name), "0")));
  }
  std::atomic<int> accepted = 0;
  const auto count_up = [&](const std::shared_ptr<Store>& node, int seed) {
    std::mt19937 random(seed);
    for (std::vector<std::string> order = names; accepted < 100;) {
      std::shuffle(order.begin(), order.end(), random);
      std::vector<StreamUpdate> updates;
      for (const std::string& name : order) {
        const StreamRecord stream = Must(node->Claim({name, "w"}));
        const std::string next = std::to_string(std::stoi(stream.state) + 1);
        updates.push_back(UpdateOf(stream, next, {next}));
      }
      Must(node->Commit(updates));
      for (const StreamUpdate& update : updates) accepted += update.result.ok();
    }
  };
  auto rival = std::async(std::launch::async, count_up, Peer(), 1);
  count_up(store_, 2);
  rival.get();

  const EventPage page = AllEvents(*store_);
  EXPECT_EQ(page.events.size(), accepted);
  std::map<std::string, int> counts;
  for (const EventRecord& event : page.events) {
    ASSERT_EQ(std::stoi(event.payload), ++counts[event.stream]);
  }
}

TEST_P(Contract, RacingCreationsHaveOneWinnerAndKeepTheLimit) {
  Must(store_->CreateCalibration({"c", "", 0}));
  std::atomic<int> created = 0;
  const auto create = [&](const std::shared_ptr<Store>& node) {
    for (int i = 0; i < 30; ++i) {
      const absl::Status status =
          node->CreateStream({std::to_string(i), "c", 0, "", ""}, 20).status();
      EXPECT_THAT(status.code(),
                  testing::AnyOf(StatusCode::kOk, StatusCode::kAlreadyExists,
                                 StatusCode::kResourceExhausted));
      created += status.ok();
    }
  };
  auto rival = std::async(std::launch::async, create, Peer());
  create(store_);
  rival.get();
  EXPECT_EQ(created, 20);
  EXPECT_EQ(Names("", "", 99).size(), 20);
}

TEST_P(Contract, ACommitThatRacesADeletionLeavesNoEvent) {
  const std::shared_ptr<Store> peer = Peer();
  for (int round = 0; round < 10; ++round) {
    const StreamUpdate update = UpdateOf(AddStream(*store_, "s"), "", {"late"});
    auto writer = std::async(std::launch::async, [&] {
      for (int i = 0; i < 20 && CommitOne(*peer, update).ok();) ++i;
    });
    Must(CommitOne(*store_, update));
    Must(store_->DeleteStream("s"));
    writer.get();
    ASSERT_THAT(CursorsOf(AllEvents(*store_).events), IsEmpty());
  }
}

}  // namespace
}  // namespace bms::server
