// The client of bmsd. proto/bms/v1 documents each call and its errors.

#ifndef BMS_CLIENT_H_
#define BMS_CLIENT_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/calibration.h"
#include "bms/classify.h"
#include "bms/client_options.h"
#include "bms/detect.h"
#include "bms/resources.h"
#include "bms/subscriber.h"
#include "bms/writer.h"

namespace bms {

namespace internal {
class Connection;
}

// Thread-safe, and cheap to copy: copies share a connection. Writers and
// subscribers may outlive it.
//
// Calls block, and are repeated while the servers are unavailable. A repeated
// creation or deletion may find that its first try took effect, and fail with
// kAlreadyExists or kNotFound. Options' `progress` is told the share of the
// readings that has reached the server, and nothing of the server's work.
class Client {
 public:
  // Checks the options and their files. The first call connects.
  static absl::StatusOr<Client> Create(const ClientOptions& options = {});

  // Takes the stream from any earlier writer.
  absl::StatusOr<Writer> OpenWriter(const std::string& stream,
                                    const WriterOptions& options = {}) const;
  // Once this returns, no later event is missed.
  absl::StatusOr<Subscriber> Subscribe(
      const SubscriberOptions& options = {}) const;

  absl::StatusOr<StoredCalibration> CreateCalibration(
      const std::string& name, std::span<const std::vector<double>> training,
      const CalibrationOptions& options = {}) const;
  absl::StatusOr<StoredCalibration> ImportCalibration(
      const std::string& name, const std::string& file_text) const;
  absl::StatusOr<StoredCalibration> GetCalibration(
      const std::string& name) const;
  absl::StatusOr<std::vector<StoredCalibration>> ListCalibrations() const;
  absl::Status DeleteCalibration(const std::string& name) const;

  absl::StatusOr<StoredStream> CreateStream(
      const std::string& name, const std::string& calibration,
      const StreamOptions& options = {}) const;
  // It needs no calibration, as it learns the noise from its first readings.
  absl::StatusOr<StoredStream> CreateLearningStream(
      const std::string& name, const StreamOptions& options = {}) const;
  absl::StatusOr<StoredStream> GetStream(const std::string& name) const;
  absl::StatusOr<std::vector<StoredStream>> ListStreams(
      const std::string& prefix = "") const;
  absl::StatusOr<StoredStream> SwitchCalibration(
      const std::string& name, const std::string& calibration) const;
  // Settles what is left, for good. Flush the stream's writer first.
  absl::StatusOr<StoredStream> CloseStream(const std::string& name) const;
  absl::Status DeleteStream(const std::string& name) const;

  // Gives `take` the stream's kept readings in the range, a page at a time, up
  // to those that it has now. There is at least one page, which may be empty.
  // An error from `take` ends the call, and is returned. A stream with channels
  // gives whole rows, or only the readings of the `channel` named.
  absl::Status ListReadings(
      const std::string& stream, const ReadingRange& range,
      const std::function<absl::Status(const ReadingPage&)>& take,
      const std::string& channel = "") const;
  // The same readings, summed up in at most `points` buckets, for a plot.
  absl::StatusOr<BucketList> ListBuckets(
      const std::string& stream, const ReadingRange& range, int points,
      const BucketOptions& options = {}) const;

  absl::StatusOr<StoredEvent> GetEvent(int64_t cursor) const;
  // The latest `count` events at most, in order of cursor.
  absl::StatusOr<std::vector<StoredEvent>> LatestEvents(
      const EventFilter& filter, int count) const;

  // As the functions of the same names in the core, run by the server.
  absl::StatusOr<Detection> Detect(std::span<const double> values,
                                   const DetectOptions& options = {}) const;
  absl::StatusOr<Detection> Detect(std::span<const double> values,
                                   std::span<const double> coordinates,
                                   const DetectOptions& options) const;
  absl::StatusOr<Classification> Classify(
      std::span<const double> values, std::span<const std::string> channels,
      const ClassifyOptions& options = {}) const;
  // Of a stream with channels it takes at most kMaxChannels, first those that
  // the event names, and lists them in Classification::channels.
  absl::StatusOr<Classification> ClassifyEvent(
      int64_t cursor, const ClassifyOptions& options = {}) const;

 private:
  explicit Client(std::shared_ptr<internal::Connection> connection);
  std::shared_ptr<internal::Connection> connection_;
};

}  // namespace bms

#endif  // BMS_CLIENT_H_
