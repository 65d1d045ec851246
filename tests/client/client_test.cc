// The library against the server at $BMS_SERVER, with the core as the judge.

#include "bms/client.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <random>
#include <thread>

#include "bms/simulate.h"

namespace bms {
namespace {

// value() throws, and so fails the test, if the status is not OK.
class ClientTest : public testing::Test {
 protected:
  Writer Open(int batch_size = 4096, int64_t max_unacknowledged = 1 << 20) {
    return client_.OpenWriter(name_, {"steps", batch_size, max_unacknowledged})
        .value();
  }

  SubscriberOptions FromStart() const {
    SubscriberOptions options;
    options.filter.stream = name_;
    options.filter.kinds = EveryKind();
    options.from_start = true;
    options.stop_at_end = true;
    return options;
  }

  std::vector<StoredEvent> Read(const SubscriberOptions& options) const {
    Subscriber subscriber = client_.Subscribe(options).value();
    std::vector<StoredEvent> all;
    for (std::vector<StoredEvent> events; subscriber.Next(events);) {
      all.insert(all.end(), events.begin(), events.end());
    }
    EXPECT_EQ(subscriber.status(), absl::OkStatus());
    return all;
  }

  const Client client_ =
      Client::Create(ClientOptions::FromEnvironment().value()).value();
  const std::vector<double> values_ =
      SimulateSteps(Noise::kSpiked, 5000, 8, 250, 1).values;
  const Calibration calibration_ =
      DecodeCalibration(
          client_.CreateCalibration("steps", {&values_, 1}).value().file)
          .value();
  const std::string name_ =
      testing::UnitTest::GetInstance()->current_test_info()->name();
};

TEST_F(ClientTest, WritesAndGapsGiveTheEventsOfALocalDetector) {
  Writer writer = Open(/*batch_size=*/50, /*max_unacknowledged=*/200);
  Detector detector(calibration_);
  detector.ReportEveryKind();
  std::vector<Event> expected;
  std::mt19937 random(1);
  for (std::span<const double> rest = values_; !rest.empty();) {
    const auto part = rest.first(std::min<size_t>(random() % 130, rest.size()));
    rest = rest.subspan(part.size());
    const std::vector<double> times(part.size(), 1e9 + writer.next_index());
    ASSERT_EQ(writer.Write(part, Axis::kTime, times), absl::OkStatus());
    EXPECT_LT(writer.next_index() - writer.acknowledged_index(), 200 + 50 + 9);
    detector.Push(part, times, expected);
    if (random() % 4 == 0 || rest.empty()) {
      ASSERT_EQ(writer.Skip(3), absl::OkStatus());
      detector.Skip(3);
    }
  }
  ASSERT_EQ(writer.Flush(), absl::OkStatus());
  EXPECT_EQ(writer.acknowledged_index(), detector.next_index());
  const StoredStream stream = client_.CloseStream(name_).value();
  detector.Finish(expected);

  EXPECT_EQ(stream.detector.missing_count, detector.status().missing_count);
  EXPECT_EQ(stream.detector.change_count, 19);
  const std::vector<StoredEvent> events = Read(FromStart());
  EXPECT_TRUE(std::vector<Event>(events.begin(), events.end()) == expected);
}

TEST_F(ClientTest, RowsGiveTheEventsOfALocalDetectorAndComeBack) {
  const Simulation array = SimulateArray(1);
  const std::vector<double> quiet = SimulateArray(2, /*quiet=*/true).values;
  const size_t width = array.channels.size();
  CalibrationOptions training;
  training.detect.channels = array.channels;
  const std::string file =
      client_.CreateCalibration("array", {&quiet, 1}, training).value().file;
  EXPECT_EQ(file, EncodeCalibration(Calibrate({&quiet, 1}, training).value()));

  WriterOptions options{"array", /*batch_size=*/1000,
                        /*max_unacknowledged=*/3000};
  EXPECT_TRUE(
      absl::IsInvalidArgument(client_.OpenWriter(name_, options).status()));
  options.stream.channels = array.channels;
  Writer writer = client_.OpenWriter(name_, options).value();
  EXPECT_TRUE(absl::IsInvalidArgument(writer.Write(1.0)));
  Detector detector(DecodeCalibration(file).value());
  detector.ReportEveryKind();
  std::vector<Event> expected;
  std::vector<double> times;
  std::mt19937 random(1);
  for (std::span<const double> rest = array.values; !rest.empty();) {
    const auto part = rest.first(std::min(random() % 130 * width, rest.size()));
    rest = rest.subspan(part.size());
    times.resize(times.size() + part.size() / width, 1e9 + writer.next_index());
    const auto along = std::span(times).last(part.size() / width);
    ASSERT_EQ(writer.Write(part, Axis::kTime, along), absl::OkStatus());
    EXPECT_LE(writer.next_index() - writer.acknowledged_index(), 4000 / width);
    detector.Push(part, along, expected);
  }
  ASSERT_EQ(writer.Flush(), absl::OkStatus());
  const std::vector<StoredEvent> events = Read(FromStart());
  EXPECT_GE(events.size(), 3);
  EXPECT_TRUE(std::vector<Event>(events.begin(), events.end()) == expected);
  EXPECT_TRUE(client_.GetStream(name_).value().detector.faults ==
              detector.status().faults);
  EXPECT_TRUE(
      client_.Detect(array.values, times, training.detect).value().events ==
      Detect(array.values, times, training.detect).value().events);

  std::vector<double> kept;
  const auto keep = [&](const ReadingPage& page) {
    EXPECT_EQ(page.channels, array.channels);
    kept.insert(kept.end(), page.values.begin(), page.values.end());
    return absl::OkStatus();
  };
  ASSERT_EQ(client_.ListReadings(name_, {}, keep), absl::OkStatus());
  EXPECT_TRUE(std::ranges::equal(std::as_bytes(std::span(kept)),
                                 std::as_bytes(std::span(array.values))));
  EXPECT_EQ(client_.ListBuckets(name_, {}, 4, {.own_parts = true})
                .value()
                .own_parts.size(),
            width);
}

TEST_F(ClientTest, ANewerWriterGoesOnAndEndsTheOlder) {
  Writer older = Open();
  ASSERT_EQ(older.Write(values_), absl::OkStatus());
  ASSERT_EQ(older.Flush(), absl::OkStatus());
  Writer newer = Open();
  EXPECT_EQ(newer.next_index(), 5000);

  absl::Status status = older.Write(1.0);
  status.Update(older.Flush());
  EXPECT_EQ(status.code(), absl::StatusCode::kAborted);
  EXPECT_EQ(older.Write(1.0), status);
  EXPECT_EQ(client_.GetStream(name_).value().detector.next_index, 5000);
}

TEST_F(ClientTest, ARefusedBatchEndsTheWriterAndKeepsThoseBefore) {
  Writer writer = Open(/*batch_size=*/1);
  for (const int second : {1, 2, 3, 1}) {
    writer.Write(0.5, absl::FromUnixSeconds(second)).IgnoreError();
  }
  EXPECT_EQ(writer.Flush().code(), absl::StatusCode::kInvalidArgument);
  EXPECT_EQ(client_.GetStream(name_).value().detector.next_index, 3);
}

TEST_F(ClientTest, AMistakenCallLeavesTheWriterUsable) {
  Writer writer = Open();
  EXPECT_TRUE(absl::IsInvalidArgument(writer.Write(values_, Axis::kPosition)));
  EXPECT_TRUE(absl::IsInvalidArgument(writer.Skip(-1)));
  EXPECT_TRUE(absl::IsInvalidArgument(writer.Skip(kMaxIndex)));
  EXPECT_EQ(writer.Write(1.0), absl::OkStatus());
  EXPECT_EQ(writer.Flush(), absl::OkStatus());
  EXPECT_EQ(writer.acknowledged_index(), 1);
}

TEST_F(ClientTest, ASubscriberStartsAfterItsCursor) {
  Writer writer = Open();
  ASSERT_EQ(writer.Write(values_), absl::OkStatus());
  ASSERT_EQ(writer.Flush(), absl::OkStatus());
  SubscriberOptions options = FromStart();
  const std::vector<StoredEvent> all = Read(options);
  ASSERT_GT(all.size(), 10);
  options.after_cursor = all[4].cursor;
  const std::vector<StoredEvent> rest = Read(options);
  EXPECT_TRUE(std::equal(all.begin() + 5, all.end(), rest.begin(), rest.end()));
}

TEST_F(ClientTest, ReadsBackWhatItWroteThroughAChangeOfClock) {
  const std::vector<double> values =
      SimulateSteps(Noise::kNormal, kMaxBatchSize + 500, 8, 20'000, 5).values;
  std::vector<double> times(values.size());
  for (size_t i = 0; i < times.size(); ++i) times[i] = 1e9 + i % 30'000;
  WriterOptions options;
  options.learn = true;
  options.stream = {.unit = "nA", .min_shift = 2};
  options.after_clock_change = true;
  Writer writer = client_.OpenWriter(name_, options).value();
  EXPECT_EQ(writer.stream().min_shift, 2);
  ASSERT_EQ(writer.Write(values, Axis::kTime, times), absl::OkStatus());
  ASSERT_EQ(writer.Flush(), absl::OkStatus());

  ReadingPage all;
  const auto join = [&](const ReadingPage& page) {
    EXPECT_EQ(page.first_index, std::ssize(all.values));
    EXPECT_EQ(page.unit, "nA");
    std::ranges::copy(page.values, std::back_inserter(all.values));
    std::ranges::copy(page.coordinates, std::back_inserter(all.coordinates));
    return absl::OkStatus();
  };
  ASSERT_EQ(client_.ListReadings(name_, {}, join), absl::OkStatus());
  EXPECT_EQ(all.values, values);
  EXPECT_EQ(all.coordinates, times);

  const BucketList list =
      client_.ListBuckets(name_, {.to_index = 9000}, 1).value();
  ASSERT_EQ(list.buckets.size(), 1);
  EXPECT_EQ(list.buckets[0].max,
            std::ranges::max(std::span(values).first(9000)));
}

TEST_F(ClientTest, CancelEndsAWaitingSubscriber) {
  Subscriber subscriber = client_.Subscribe().value();
  const std::jthread other([&subscriber] { subscriber.Cancel(); });
  for (std::vector<StoredEvent> events; subscriber.Next(events);) {
  }
  EXPECT_EQ(subscriber.status().code(), absl::StatusCode::kCancelled);
}

TEST_F(ClientTest, DetectTakesMoreThanOneMessageHolds) {
  const std::vector<double> values =
      SimulateSteps(Noise::kSpiked, 600'000, 5, 70'000, 2).values;
  DetectOptions options;
  options.window = 20;
  options.min_shift = 2;
  std::vector<double> positions(values.size());
  for (size_t i = 0; i < values.size(); ++i) positions[i] = std::sqrt(i);
  const Detection there = client_.Detect(values, positions, options).value();
  const Detection here = Detect(values, positions, options).value();
  EXPECT_EQ(there.spike_indices, here.spike_indices);
  EXPECT_EQ(there.events, here.events);
  ASSERT_EQ(there.changes.size(), 8);
  for (size_t i = 0; i < there.changes.size(); ++i) {
    EXPECT_EQ(there.changes[i].index, here.changes.at(i).index);
    EXPECT_EQ(there.changes[i].shift, here.changes.at(i).shift);
    EXPECT_EQ(there.changes[i].boundary, here.changes.at(i).boundary);
    EXPECT_EQ(there.changes[i].boundary_low, here.changes.at(i).boundary_low);
    EXPECT_EQ(there.changes[i].boundary_high, here.changes.at(i).boundary_high);
    EXPECT_NEAR(there.changes[i].boundary, std::sqrt(70'000 * (i + 1)), 0.01);
  }
  positions.pop_back();
  EXPECT_TRUE(absl::IsInvalidArgument(
      client_.Detect(values, positions, options).status()));
}

TEST_F(ClientTest, CalibratesOnSeveralSeriesAsTheCoreDoes) {
  const std::vector<std::vector<double>> training = {
      values_, SimulateSteps(Noise::kNormal, 700, 6, 400, 3).values};
  CalibrationOptions options;
  options.min_shift = 2;
  options.false_alarms_per_million = 5;
  options.detect.prior.family = PriorFamily::kMoment;
  EXPECT_EQ(client_.CreateCalibration(name_, training, options).value().file,
            EncodeCalibration(Calibrate(training, options).value()));
}

TEST_F(ClientTest, ClassifiesAsTheCoreDoes) {
  std::vector<double> values =
      SimulateSteps(Noise::kNormal, 120, 3, 60, 4).values;
  values[21] = 50;
  const std::vector<std::string> channels = {"left", "right"};
  ClassifyOptions options;
  options.seed = 7;
  const auto there = client_.Classify(values, channels, options).value();
  const auto here = Classify(values, channels, options).value();
  EXPECT_EQ(there.verdict, here.verdict);
  EXPECT_EQ(there.model, ChangeModel::kMean);
  EXPECT_EQ(there.median.both, here.median.both);
  EXPECT_EQ(there.changes.at(0).after.covariance,
            here.changes.at(0).after.covariance);
  EXPECT_EQ(there.spike_indices, std::vector<int64_t>{10});
  options.keep_spikes = true;
  EXPECT_TRUE(client_.Classify(values, channels, options)
                  .value()
                  .spike_indices.empty());
}

}  // namespace
}  // namespace bms
