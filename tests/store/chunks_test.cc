// What store.h promises of chunks and detectors, of both stores.

#include <atomic>
#include <filesystem>
#include <future>
#include <map>
#include <random>

#include "tests/store/support.h"

namespace bms::server {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// Its data is a byte for each index, and its coordinates are its indices.
ChunkRecord ChunkOf(int64_t first, const std::string& data, bool packed) {
  const int64_t count = std::ssize(data);
  return {first, first + count,           count, first, first + count - 1,
          count, packed ? "summary" : "", data};
}

std::vector<ChunkRecord> AllChunks(Store& store, const std::string& stream) {
  return Must(store.ReadChunks(
      {.stream = stream, .with_data = true, .limit = 1'000'000}));
}

// Fails unless the chunks follow each other without a hole.
std::string JoinedData(Store& store, const std::string& stream) {
  std::string data;
  for (const ChunkRecord& chunk : AllChunks(store, stream)) {
    EXPECT_EQ(chunk, ChunkOf(std::ssize(data), chunk.data, !chunk.raw()));
    data += chunk.data;
  }
  return data;
}

absl::Status Append(Store& store, const StreamRecord& stream, int64_t first,
                    const std::string& data, bool packed, bool save) {
  StreamUpdate update = UpdateOf(stream, "after " + data);
  update.chunks = {ChunkOf(first, data, packed)};
  if (save) update.detector = {first + std::ssize(data), "detector " + data};
  return CommitOne(store, update);
}

// The files formats/*-2.* were made by this. The embedded store has the last
// two commits in its journal.
void AddChunkSample(Store& store) {
  const StreamRecord stream = AddStream(store, "s");
  Must(Append(store, stream, 0, "abc", /*packed=*/true, /*save=*/false));
  Must(Append(store, stream, 3, "de", /*packed=*/false, /*save=*/true));
  Must(Append(store, stream, 5, "f", /*packed=*/false, /*save=*/false));
  Must(Append(store, stream, 6, "gh", /*packed=*/false, /*save=*/false));
}

void ExpectChunkSample(Store& store) {
  EXPECT_THAT(AllChunks(store, "s"),
              ElementsAre(ChunkOf(0, "abc", true), ChunkOf(3, "de", false),
                          ChunkOf(5, "fgh", false)));
  const StreamRecord stream = Must(store.GetStream("s"));
  EXPECT_EQ(stream.state, "after gh");
  EXPECT_EQ(stream.holding,
            (Holding{.room = 8, .replay_from = 5, .revision = 1}));
  EXPECT_EQ(Must(store.ReadDetector("s")), "detector de");
}

class Chunks : public EitherStore {
 protected:
  std::vector<int64_t> Starts(ChunkQuery query) {
    query.stream = "s";
    std::vector<int64_t> starts;
    for (const ChunkRecord& chunk : Must(store_->ReadChunks(query))) {
      EXPECT_EQ(chunk.data, "");
      starts.push_back(chunk.first_index);
    }
    return starts;
  }
};

INSTANTIATE_TEST_SUITE_P(Store, Chunks, testing::Values("Sqlite", "Postgres"),
                         [](const auto& each) { return each.param; });

TEST_P(Chunks, AreJoinedButNeverAcrossASavedDetector) {
  AddChunkSample(*store_);
  ExpectChunkSample(*store_);
  Reopen();
  ExpectChunkSample(*store_);
}

TEST_P(Chunks, AreSelectedByIndexAndCoordinate) {
  AddChunkSample(*store_);
  EXPECT_THAT(Starts({.limit = 2}), ElementsAre(0, 3));
  EXPECT_THAT(Starts({.from_index = 2, .to_index = 4, .limit = 9}),
              ElementsAre(0, 3));
  EXPECT_THAT(Starts({.from_index = 3, .to_index = 5, .limit = 9}),
              ElementsAre(3));
  EXPECT_THAT(Starts({.from_index = 7, .limit = 9}), ElementsAre(5));
  EXPECT_THAT(Starts({.from_index = 8, .limit = 9}), IsEmpty());
  EXPECT_THAT(Starts({.least = 4, .greatest = 5, .limit = 9}),
              ElementsAre(3, 5));
  EXPECT_THAT(Starts({.least = -9, .greatest = 2, .limit = 9}), ElementsAre(0));
  EXPECT_THAT(Starts({.least = 8, .limit = 9}), IsEmpty());
}

TEST_P(Chunks, OfAFencedCommitOrADeletedStreamAreGone) {
  AddChunkSample(*store_);
  const StreamRecord old = Must(store_->GetStream("s"));
  EXPECT_EQ(Must(store_->Claim({"s", "newer"})).state, "after gh");
  for (const bool save : {false, true}) {
    EXPECT_TRUE(absl::IsAborted(Append(*store_, old, 8, "late", false, save)));
  }
  ExpectChunkSample(*store_);

  Must(store_->DeleteStream("s"));
  AddStream(*store_, "s");
  for (int round = 0; round < 2; ++round, Reopen()) {
    EXPECT_THAT(AllChunks(*store_, "s"), IsEmpty());
    EXPECT_EQ(Must(store_->ReadDetector("s")), "");
    EXPECT_EQ(Must(store_->GetStream("s")).state, "new");
    EXPECT_NE(Must(store_->GetStream("s")).holding.revision,
              old.holding.revision);
    EXPECT_EQ(Must(store_->SurveyChunks(1, 9)).room, 0);
  }
}

TEST_P(Chunks, AreEditedOnlyAsTheyWereSeen) {
  AddChunkSample(*store_);
  ChunkEdit edit{"s", 1,      {.revision = -77, .packed_to = 5, .kept_from = 1},
                 -1,  {3, 5}, {ChunkOf(1, "bcde", true)}};
  edit.holding.kept_from_coordinate = -4;
  for (int round = 0; round < 2; ++round) {  // The second is out of date.
    Must(store_->EditChunks({&edit, 1}));
    EXPECT_THAT(AllChunks(*store_, "s"), ElementsAre(ChunkOf(1, "bcde", true),
                                                     ChunkOf(5, "fgh", false)));
    EXPECT_EQ(Must(store_->GetStream("s")).holding,
              (Holding{7, 5, -77, 5, 1, -4}));
  }
}

TEST_P(Chunks, AreSurveyed) {
  for (const auto& [name, size] : {std::pair{"a", 4}, {"b", 9}, {"c", 6}}) {
    Must(Append(*store_, AddStream(*store_, name), 0, std::string(size, 'x'),
                false, true));
  }
  // A replay needs all of this one.
  Must(Append(*store_, AddStream(*store_, "d"), 0, std::string(20, 'x'), false,
              false));
  const auto names = [](const std::vector<Holder>& holders) {
    std::string joined;
    for (const Holder& holder : holders) joined += holder.stream;
    return joined;
  };
  const Survey survey = Must(store_->SurveyChunks(6, 9));
  EXPECT_EQ(survey.room, 39);
  EXPECT_EQ(names(survey.largest), "bca");
  EXPECT_EQ(names(survey.unpacked), "bc");
  EXPECT_EQ(names(Must(store_->SurveyChunks(1, 1)).largest), "b");
}

// Enough streams and bytes for several sweeps of the embedded store's journal,
// each over several commits, with a reader beside them.
TEST_P(Chunks, OfManySmallCommitsAllComeBack) {
  std::mt19937 random(1);
  std::vector<StreamRecord> streams(url_.empty() ? 300 : 20);
  std::map<std::string, std::string> sent;
  for (size_t i = 0; i < streams.size(); ++i) {
    streams[i] = AddStream(*store_, std::to_string(i));
  }
  const auto commit = [&] {
    std::vector<StreamUpdate> updates;
    for (const StreamRecord& stream : streams) {
      if (random() % 4 == 0) continue;
      std::string& all = sent[stream.name];
      std::string data(1 + random() % 900, '\0');
      for (char& byte : data) byte = static_cast<char>(random());
      const ChunkRecord chunk = ChunkOf(std::ssize(all), data, false);
      all += data;
      updates.push_back(UpdateOf(stream, std::to_string(all.size())));
      updates.back().chunks = {chunk};
      if (random() % 50 == 0) updates.back().detector = {chunk.end_index, "d"};
    }
    Must(store_->Commit(updates));
  };
  for (int round = 0; round < 3; ++round) {
    std::atomic<bool> done = false;
    auto reader = std::async(std::launch::async, [&] {
      for (int i = 0; !done; ++i) {
        const auto stream = Must(store_->GetStream(std::to_string(i % 20)));
        EXPECT_GE(std::ssize(JoinedData(*store_, stream.name)),
                  stream.holding.room);
      }
    });
    for (int i = 0; i < 24; ++i) commit();
    done = true;
    reader.get();
    Reopen();
  }
  for (const StreamRecord& stream : Must(store_->ListStreams("", "", 999))) {
    ASSERT_TRUE(JoinedData(*store_, stream.name) == sent[stream.name]);
    ASSERT_EQ(stream.state, std::to_string(sent[stream.name].size()));
    ASSERT_EQ(stream.holding.room, sent[stream.name].size());
  }
}

TEST_P(Chunks, OfFormat2AreRead) {
  store_.reset();
  if (url_.empty()) {
    std::filesystem::copy("store/formats/sqlite-2.db", data_ + "/bms.db",
                          std::filesystem::copy_options::overwrite_existing);
  } else {
    SqlSession(EmptyPostgres().url())
        .Run(ReadFile("store/formats/postgres-2.sql"));
  }
  Reopen();
  ExpectChunkSample(*store_);
}

TEST(ChunkCopies, GoIntoABackupAndIntoPostgres) {
  const ScratchFolder folder;
  {
    const auto store = Must(OpenSqliteStore(folder / "data"));
    AddChunkSample(*store);
    Must(BackUpSqliteStore(folder / "data", folder / "backup"));
  }
  ExpectChunkSample(*Must(OpenSqliteStore(folder / "backup")));
  const std::string url = EmptyPostgres().url();
  Must(MigrateToPostgres(folder / "data", url));
  ExpectChunkSample(*Must(OpenPostgresStore(url)));
}

}  // namespace
}  // namespace bms::server
