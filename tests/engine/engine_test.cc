// Two engines on one store, driven from many threads. The judge of their events
// is a plain Detector that is given each stream whole.

#include <gtest/gtest.h>

#include <array>
#include <future>
#include <map>
#include <random>
#include <thread>
#include <tuple>

#include "bms/simulate.h"
#include "bms/v1/calibration.pb.h"
#include "server/base/log.h"
#include "server/sessions/batch_writers.h"
#include "server/store/open.h"
#include "tests/engine/clients.h"
#include "tests/engine/unreliable_store.h"
#include "tests/store/scratch.h"
#include "tests/store/wait_for.h"

namespace bms::server {
namespace {

// Kind, index, deciding index and shift.
using Finding = std::tuple<int, int64_t, int64_t, double>;
using Findings = std::map<std::string, std::vector<Finding>>;

template <typename Function>
auto Spawn(Function function) {
  return std::async(std::launch::async, std::move(function));
}

// A writer that reconnects without a pause can take its stream back each time.
template <typename Call>
v1::Stream Retried(const Call& call) {
  absl::StatusOr<v1::Stream> stream;
  WaitFor([&] { return !absl::IsUnavailable((stream = call()).status()); });
  return stream.value();
}

class EngineTest : public testing::Test {
 protected:
  EngineTest() {
    StartLog("off");
    // Small enough that writers must wait, and subscribers fall off the tail.
    EngineOptions options;
    options.max_uncommitted_bytes = 4'000;
    options.tail_bytes = 20'000;
    options.poll_interval = std::chrono::milliseconds(8);
    options.progress_interval = std::chrono::milliseconds(50);
    for (UnreliableStore& link : links_) {
      nodes_.push_back(Engine::Start(link, options).value());
      batch_writers_.push_back(std::make_unique<BatchWriters>(*nodes_.back()));
    }
    for (const char* name : {"c", "other"}) {
      nodes_[0]->calibrations().Save(name, calibration_).value();
    }
  }

  // Goes on from node to node, now and then of its own accord, until the
  // stream has all the readings.
  void WriteAll(const std::string& stream, unsigned seed) {
    std::mt19937 random(seed);
    int64_t durable = 0;
    WaitFor([&] {
      const auto writer = TestWriter::Open(*nodes_[random() % 2], stream);
      if (absl::IsUnavailable(writer.status())) return false;
      int64_t index = writer.value()->acknowledged();
      EXPECT_GE(index, durable) << "acknowledged readings were lost";
      while (index < std::ssize(values_) && random() % 16 != 0) {
        const int64_t first = std::max<int64_t>(0, index - random() % 20);
        index =
            std::min<int64_t>(index + 1 + random() % 300, std::ssize(values_));
        const auto batch = std::span(values_).subspan(first, index - first);
        if (!(*writer)->Push(first, batch)) break;
      }
      const absl::Status end = (*writer)->Finish();
      EXPECT_TRUE(end.ok() || absl::IsUnavailable(end) || absl::IsAborted(end))
          << end;
      durable = (*writer)->acknowledged();
      return durable == std::ssize(values_);
    });
  }

  // The same in single batches, each to either node. Returns how many of them
  // had to be repeated.
  int PostAll(const std::string& stream, unsigned seed) {
    std::mt19937 random(seed);
    int repeats = 0;
    for (int64_t index = 0; index < std::ssize(values_);) {
      const int64_t end =
          std::min<int64_t>(index + 1 + random() % 600, std::ssize(values_));
      SingleBatch single;
      single.open.set_stream(stream);
      single.open.set_calibration("c");
      single.batch.set_first_index(index);
      single.batch.mutable_values()->Add(values_.begin() + index,
                                         values_.begin() + end);
      absl::StatusOr<int64_t> next_index;
      WaitFor([&] {
        const auto answer =
            std::make_shared<std::promise<decltype(next_index)>>();
        batch_writers_[random() % 2]->Write(
            single, grant_,
            [answer](const auto& result) { answer->set_value(result); });
        next_index = answer->get_future().get();
        repeats += next_index.ok() ? 0 : 1;
        return !absl::IsUnavailable(next_index.status());
      });
      EXPECT_EQ(next_index.value(), end);
      index = end;
    }
    return repeats;
  }

  // Reads `count` events, and changes node after every `stint` responses.
  Findings ReadAll(size_t count, int node, int stint) {
    std::vector<v1::Event> events;
    for (const auto end = Clock::now() + kPatience;
         events.size() < count && Clock::now() < end; node = 1 - node) {
      const auto subscriber =
          TestSubscriber::Open(*nodes_[node], std::ssize(events));
      for (int i = 0; i < stint && events.size() < count; ++i) {
        if (!subscriber->Read(events)) break;
      }
    }
    Findings findings;
    int64_t cursor = 0;
    for (const v1::Event& event : events) {
      EXPECT_EQ(event.cursor(), ++cursor);
      findings[event.stream()].emplace_back(event.kind(), event.index(),
                                            event.detected_at_index(),
                                            event.shift());
    }
    return findings;
  }

  // One thread writes for each name, beside three that subscribe and the two
  // nodes' keepers.
  void ExpectWholeHistories(const std::vector<std::string>& streams) {
    ExpectWholeHistories(streams, std::bind_front(&EngineTest::WriteAll, this));
  }

  void ExpectWholeHistories(
      const std::vector<std::string>& streams,
      const std::function<void(const std::string&, unsigned)>& write_all) {
    std::vector<Event> events;
    Detector(calibration_).Push(values_, events);
    ASSERT_GT(events.size(), 100);
    Findings expected;
    for (const std::string& stream : streams) {
      expected[stream].clear();
      for (const Event& event : events) {
        expected[stream].emplace_back(static_cast<int>(event.kind) + 1,
                                      event.index, event.detected_at_index,
                                      event.shift);
      }
    }
    const size_t count = expected.size() * events.size();

    std::vector<std::future<Findings>> readers;
    for (const int stint : {2, 7, 1000}) {
      readers.push_back(
          Spawn([=, this] { return ReadAll(count, stint % 2, stint); }));
    }
    std::vector<std::future<void>> writers;
    writers.reserve(streams.size());
    for (const std::string& stream : streams) {
      writers.push_back(
          Spawn([&, seed = writers.size()] { write_all(stream, seed); }));
    }
    for (auto& writer : writers) writer.get();
    for (auto& reader : readers) EXPECT_EQ(reader.get(), expected);
    EXPECT_EQ(ReadAll(count, 0, 1000), expected);
    EXPECT_EQ(ReadRange(*store_).value().latest, count);
    for (const std::string& stream : streams) {
      const auto kept = nodes_[1]->readings().Page(stream, {}, 50'000, {});
      EXPECT_TRUE(kept.value().values == values_) << stream;
    }
  }

  const std::vector<double> values_ =
      SimulateSteps(Noise::kSpiked, 20'000, 8, 200, 1).values;
  const Calibration calibration_ = Calibrate({&values_, 1}).value();
  const ScratchFolder folder_;
  const std::unique_ptr<Store> store_ =
      OpenSqliteStore(folder_ / "data").value();
  std::array<UnreliableStore, 2> links_{UnreliableStore(*store_),
                                        UnreliableStore(*store_)};
  std::vector<std::unique_ptr<Engine>> nodes_;
  std::vector<std::unique_ptr<BatchWriters>> batch_writers_;
  const std::shared_ptr<const Grant> grant_ = std::make_shared<Grant>();
};

TEST_F(EngineTest, AnyNodeTakesAnyWriterAndAnySubscriber) {
  ExpectWholeHistories({"a", "b", "c", "d", "e", "f"});
}

TEST_F(EngineTest, RivalWritersLeaveEachReadingOnce) {
  ExpectWholeHistories({"a", "a", "a", "b", "b"});
}

TEST_F(EngineTest, ACommitOfUnknownOutcomeIsNeitherLostNorDoubled) {
  for (UnreliableStore& link : links_) link.commit_fault_period = 8;
  ExpectWholeHistories({"a", "b", "c"});
  EXPECT_GT(links_[0].unreported_commits + links_[1].unreported_commits, 0);
}

TEST_F(EngineTest, SingleBatchesGoToAnyNodeWithoutARefusal) {
  ExpectWholeHistories({"a", "b", "c"}, [this](const auto& stream, auto seed) {
    EXPECT_EQ(PostAll(stream, seed), 0);
  });
}

TEST_F(EngineTest, SingleBatchesOfUnknownOutcomeAreNeitherLostNorDoubled) {
  for (UnreliableStore& link : links_) link.commit_fault_period = 8;
  ExpectWholeHistories({"a", "b", "c"}, [this](const auto& stream, auto seed) {
    PostAll(stream, seed);
  });
  EXPECT_GT(links_[0].unreported_commits + links_[1].unreported_commits, 0);
}

TEST_F(EngineTest, ACommitIsBoundedInBytes) {
  const std::vector<double> steady =
      SimulateSteps(Noise::kNormal, 60'000, 0, 1000, 2).values;
  EngineOptions options;
  options.max_uncommitted_bytes = 100 << 20;
  const auto node = Engine::Start(links_[0], options).value();

  // Enough readings for 12 MiB, all of which wait for one commit.
  std::vector<std::shared_ptr<TestWriter>> writers;
  while (writers.size() * steady.size() * sizeof(double) < 12 << 20) {
    writers.push_back(
        TestWriter::Open(*node, std::to_string(writers.size())).value());
  }
  links_[0].held = true;
  for (const auto& writer : writers) writer->Push(0, steady);
  links_[0].held = false;
  links_[0].held.notify_all();
  for (const auto& writer : writers) {
    EXPECT_TRUE(writer->Finish().ok());
    EXPECT_EQ(writer->acknowledged(), std::ssize(steady));
  }
  EXPECT_GT(links_[0].largest_commit, 6 << 20);
  EXPECT_LT(links_[0].largest_commit, 9 << 20);
}

TEST_F(EngineTest, ReadingsThatAwaitTheirCommitHoldTheWritersBack) {
  const std::vector<double> steady =
      SimulateSteps(Noise::kNormal, 600, 0, 1000, 2).values;
  const auto first = TestWriter::Open(*nodes_[0], "a").value();
  const auto second = TestWriter::Open(*nodes_[0], "b").value();
  links_[0].held = true;
  first->Push(0, steady);
  auto pushed = Spawn([&] { return second->Push(0, steady); });
  EXPECT_EQ(pushed.wait_for(std::chrono::milliseconds(100)),
            std::future_status::timeout);
  links_[0].held = false;
  links_[0].held.notify_all();
  EXPECT_TRUE(pushed.get());
  EXPECT_TRUE(second->Finish().ok());
}

TEST_F(EngineTest, ALateCommitIsFencedAndTheOthersGoOn) {
  const auto late = TestWriter::Open(*nodes_[0], "a").value();
  const auto other = TestWriter::Open(*nodes_[0], "b").value();
  const auto newer = TestWriter::Open(*nodes_[1], "a").value();
  late->Push(0, std::span(values_).first(100));
  other->Push(0, std::span(values_).first(100));
  EXPECT_TRUE(absl::IsAborted(late->Finish()));
  EXPECT_EQ(late->acknowledged(), 0);
  EXPECT_TRUE(other->Finish().ok());
  EXPECT_EQ(other->acknowledged(), 100);
  EXPECT_EQ(TestWriter::Open(*nodes_[1], "a").value()->acknowledged(), 0);
}

TEST_F(EngineTest, ACallThatWasGivenUpTakesNoStream) {
  const auto writer = TestWriter::Open(*nodes_[0], "a").value();
  EXPECT_TRUE(absl::IsCancelled(
      TestWriter::Open(*nodes_[1], "a", /*cancelled=*/true).status()));
  writer->Push(0, std::span(values_).first(100));
  EXPECT_TRUE(writer->Finish().ok());
}

// The first page of events over HTTP is such a subscriber.
TEST_F(EngineTest, RetentionRefusesACursorButNeverWhoeverWantsTheOldestEvent) {
  WriteAll("s", 1);
  const auto from_start = TestSubscriber::Open(*nodes_[0], std::nullopt);
  const auto from_cursor = TestSubscriber::Open(*nodes_[0], 0);
  std::vector<v1::Event> events;
  ASSERT_TRUE(from_start->Read(events) && from_cursor->Read(events));
  ASSERT_TRUE(events.empty()) << "the first responses are progress marks";

  const int64_t removed =
      links_[0].Trim(/*before_micros=*/0, /*max_count=*/2).value();
  ASSERT_GT(removed, 0);
  EXPECT_FALSE(from_cursor->Read(events));
  EXPECT_TRUE(absl::IsOutOfRange(from_cursor->AwaitEnd()));
  ASSERT_TRUE(from_start->Read(events));
  ASSERT_EQ(events.size(), 2);
  EXPECT_EQ(events[0].cursor(), removed + 1);
}

TEST_F(EngineTest, ANodeWithoutItsStoreTurnsItsClientsAwayUntilThatIsBack) {
  Engine& node = *nodes_[0];
  const auto writer = TestWriter::Open(node, "a").value();
  const auto subscriber = TestSubscriber::Open(node, 0);
  std::vector<v1::Event> events;
  ASSERT_TRUE(subscriber->Read(events));

  links_[0].away = true;
  writer->Push(0, values_);
  EXPECT_TRUE(absl::IsUnavailable(writer->Finish()));
  EXPECT_EQ(writer->acknowledged(), 0);
  EXPECT_TRUE(absl::IsUnavailable(subscriber->AwaitEnd()));
  WaitFor([&] { return !node.health().Ready().ok(); });
  EXPECT_TRUE(nodes_[1]->health().Ready().ok());

  links_[0].away = false;
  WaitFor([&] { return node.health().Ready().ok(); });
  ExpectWholeHistories({"a"});
}

TEST_F(EngineTest, StreamsAreSwitchedClosedAndDeletedUnderTheirWriters) {
  const std::jthread writing([&](const std::stop_token& stop) {
    for (; !stop.stop_requested();
         std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
      const auto writer = TestWriter::Open(*nodes_[0], "a");
      if (!writer.ok()) continue;
      int64_t index = (*writer)->acknowledged();
      while (!stop.stop_requested() &&
             (*writer)->Push(index,
                             std::span(values_).subspan(index % 20'000, 100))) {
        index += 100;
      }
      (*writer)->Finish().IgnoreError();
    }
  });
  v1::SwitchCalibrationRequest switching;
  v1::CloseStreamRequest closing;
  v1::DeleteStreamRequest deleting;
  switching.set_name("a");
  switching.set_calibration("other");
  closing.set_name("a");
  deleting.set_name("a");
  for (int round = 0; round < 10; ++round) {
    Streams& streams = nodes_[round % 2]->streams();
    WaitFor([&] {
      const auto seen = nodes_[0]->streams().Inspect("a", {});
      return seen.ok() && seen->stream.detector.next_index >= 1000;
    });
    const v1::Stream switched =
        Retried([&] { return streams.Switch(switching, {}); });
    EXPECT_EQ(switched.calibration_index(), switched.next_index());
    const v1::Stream closed =
        Retried([&] { return streams.Close(closing, {}); });
    EXPECT_TRUE(closed.closed());
    EXPECT_EQ(closed.calibration(), "other");
    EXPECT_GE(closed.next_index(), switched.next_index());
    EXPECT_TRUE(streams.Delete(deleting, {}).ok());
  }
}

TEST_F(EngineTest, AStopAcknowledgesAllThatWasAccepted) {
  std::atomic<int> busy = 0;
  std::vector<std::future<void>> writers;
  for (const char* stream : {"a", "b", "c", "d"}) {
    writers.push_back(Spawn([&, stream] {
      const auto writer = TestWriter::Open(*nodes_[0], stream).value();
      int64_t index = 0;
      while (writer->Push(index,
                          std::span(values_).subspan(index % 20'000, 100))) {
        index += 100;
        if (index == 2000) ++busy;
      }
      EXPECT_TRUE(absl::IsUnavailable(writer->Finish()));
      EXPECT_GE(writer->acknowledged(), index);
      EXPECT_EQ(TestWriter::Open(*nodes_[1], stream).value()->acknowledged(),
                writer->acknowledged());
    }));
  }
  WaitFor([&] { return busy == 4; });
  nodes_[0]->Stop();
  for (auto& writer : writers) writer.get();
  EXPECT_TRUE(absl::IsUnavailable(TestWriter::Open(*nodes_[0], "a").status()));
}

TEST_F(EngineTest, AnEngineThatEndsLeavesNoListenerOnItsStore) {
  EXPECT_TRUE(links_[0].has_listener);
  batch_writers_.clear();
  nodes_.clear();
  EXPECT_FALSE(links_[0].has_listener);
}

}  // namespace
}  // namespace bms::server
