// A stream's kept readings as a command's input.

#ifndef BMS_CLIENT_CLI_KEPT_H_
#define BMS_CLIENT_CLI_KEPT_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/client.h"
#include "client/cli/connect.h"
#include "client/cli/input.h"
#include "client/cli/range_flags.h"

namespace bms::cli {

// A series without rows, named and titled as that stream's readings are.
Series HeadingOf(const std::string& stream, const KeptReadings& kept,
                 const std::vector<std::string>& channels = {});

inline constexpr int kMostPoints = 10'000;  // Buckets that a server gives.

// A row for each bucket, with the index of its last reading.
Series MeansOf(const std::string& stream, const BucketList& list);

// Warns that part of a range is no longer kept, if that is so.
void NoteIfGone(const std::string& stream, const KeptReadings& kept);

// Takes readings with consecutive indices, as a series without `indices`.
using TakeRun =
    std::function<absl::Status(int64_t first_index, const Series& run)>;

// Passes on the runs that were sent, in order, and shows its progress. Of a
// stream with channels they are whole rows, unless one `channel` is named.
absl::Status ReadKept(const Client& client, const std::string& stream,
                      const ReadingRange& range, const TakeRun& take,
                      const std::string& channel = "");

// Adds a run's rows to `series`, each with its index.
void AppendRun(int64_t first_index, const Series& run, Series& series);

// All the runs as one series, which may be empty.
absl::StatusOr<Series> ReadKeptSeries(const Client& client,
                                      const std::string& stream,
                                      const ReadingRange& range,
                                      const std::string& channel = "");

// The error of a range that holds nothing to work on.
absl::Status NoneKept(const std::string& stream);

// These turn the numbers of a series' rows into its readings' indices.
void Renumber(const Series& series, std::vector<int64_t>& rows);
void Renumber(const Series& series, Detection& detection);

// --from-stream, which takes a FILE's place, with its range and its server.
// This object must outlive the command.
class KeptSource {
 public:
  // After FILE and its `layout`, whose --reference holds for a stream too.
  void AddTo(Command& command, const reader::Options& layout);

  // Refuses a command that has neither source, a zone that is unknown, or
  // --together for a stream of one series.
  absl::Status Check(bool has_file) const;

  bool is_given() const { return !stream_.empty(); }
  const ServerFlags& server() const { return server_; }

  // Both fail if the range holds no reading.
  absl::Status Read(const TakeRun& take) const;
  absl::StatusOr<Series> ReadAll() const;

 private:
  std::string stream_;
  const reader::Options* layout_ = nullptr;
  RangeFlags range_;
  ServerFlags server_;
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_KEPT_H_
