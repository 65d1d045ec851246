// Deals the rows of one input out to its streams.

#ifndef BMS_CLIENT_CLI_SEND_ROUTER_H_
#define BMS_CLIENT_CLI_SEND_ROUTER_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/send/outlet.h"
#include "client/reader/reader.h"

namespace bms::cli {

// A stream's name is the prefix, the row's stream if it names one, and the
// column's name if there are `columns`. A slash joins the last two.
struct Routes {
  std::string prefix;
  std::vector<std::string> columns;
  std::vector<std::string> units;  // Of the input's columns of readings.
  bool by_row = false;
  size_t most_streams = 100;
};

class Router {
 public:
  Router(const Client& client, const Sending& sending, Routes routes);

  // Looks up the streams that are known before any row is read.
  absl::Status Start();
  // If a row names a stream that cannot be had, those before it are still sent.
  absl::Status Take(const reader::Rows& rows);
  // Waits until all is durable, even after the `status` of a failure, and ends
  // each stream.
  absl::StatusOr<std::vector<Delivery>> Finish(absl::Status status);

  // As Outlet::Stop, for all within a few seconds. Any thread may call it.
  void Stop();

  int64_t sent_row_count() const { return sent_count_ / width_; }

 private:
  absl::Status Add(const std::string& row_stream);
  absl::Status Deal(const std::string& row_stream, const reader::Rows& rows);
  std::string NameOf(const std::string& row_stream, size_t column) const;

  const Client& client_;
  const Sending& sending_;
  Routes routes_;
  size_t width_;  // The streams that each row goes to.
  int64_t sent_count_ = 0;
  std::set<std::string> row_streams_;  // Those that have outlets.
  std::mutex mutex_;                   // Held to add an outlet, and by Stop.
  std::map<std::string, Outlet> outlets_;
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_SEND_ROUTER_H_
