#include "client/cli/send/router.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "client/cli/interrupt.h"
#include "common/status_macros.h"

namespace bms::cli {

Router::Router(const Client& client, const Sending& sending, Routes routes)
    : client_(client),
      sending_(sending),
      routes_(std::move(routes)),
      width_(std::max<size_t>(routes_.columns.size(), 1)) {}

absl::Status Router::Start() {
  return routes_.by_row ? absl::OkStatus() : Add("");
}

std::string Router::NameOf(const std::string& row_stream, size_t column) const {
  std::string name = routes_.prefix + row_stream;
  if (routes_.columns.empty()) return name;
  return name + (routes_.by_row ? "/" : "") + routes_.columns[column];
}

absl::Status Router::Add(const std::string& row_stream) {
  for (size_t column = 0; column < width_; ++column) {
    const std::string name = NameOf(row_stream, column);
    if (outlets_.size() + width_ - column > routes_.most_streams) {
      return absl::ResourceExhaustedError(fmt::format(
          "{} names more streams than --max-streams, which is {}; the next is "
          "'{}'",
          sending_.input_name, routes_.most_streams, name));
    }
    std::unique_lock lock(mutex_);
    const auto [outlet, is_new] = outlets_.try_emplace(
        name, client_, sending_, name, routes_.units[column]);
    lock.unlock();
    if (!is_new) {
      return absl::InvalidArgumentError(fmt::format(
          "{}: two columns would go to stream '{}'; rename one, or choose with "
          "--column",
          sending_.input_name, name));
    }
    BMS_RETURN_IF_ERROR(outlet->second.Start());
  }
  return absl::OkStatus();
}

absl::Status Router::Take(const reader::Rows& rows) {
  if (!routes_.by_row) return Deal("", rows);
  std::map<std::string, reader::Rows> shares;
  absl::Status status;
  const size_t cells = width_ * RowWidth(sending_.writer.stream.channels);
  for (size_t row = 0; row < rows.streams.size(); ++row) {
    const std::string& stream = rows.streams[row];
    if (!row_streams_.contains(stream)) {
      status = Add(stream);
      if (!status.ok()) break;
      row_streams_.insert(stream);
    }
    reader::Rows& share = shares[stream];
    const auto first = rows.values.begin() + row * cells;
    share.values.insert(share.values.end(), first, first + cells);
    if (!rows.coordinates.empty()) {
      share.coordinates.push_back(rows.coordinates[row]);
    }
  }
  for (const auto& [stream, share] : shares) status.Update(Deal(stream, share));
  return status;
}

absl::Status Router::Deal(const std::string& row_stream,
                          const reader::Rows& rows) {
  std::vector<double> picked;
  for (size_t column = 0; column < width_; ++column) {
    picked.clear();
    for (size_t i = column; width_ > 1 && i < rows.values.size(); i += width_) {
      picked.push_back(rows.values[i]);
    }
    Outlet& outlet = outlets_.at(NameOf(row_stream, column));
    const int64_t before = outlet.delivery().sent_count;
    BMS_RETURN_IF_ERROR(
        outlet.Take(width_ > 1 ? picked : rows.values, rows.coordinates));
    sent_count_ += outlet.delivery().sent_count - before;
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Delivery>> Router::Finish(absl::Status status) {
  for (auto& [name, outlet] : outlets_) {
    status.Update(outlet.CheckEnd());
    status.Update(outlet.Flush());
  }
  if (!status.ok()) {
    if (!OnInterrupt::Happened()) Stop();
    return status;
  }
  std::vector<Delivery> deliveries;
  for (auto& [name, outlet] : outlets_) {
    BMS_RETURN_IF_ERROR(outlet.Finish());
    deliveries.push_back(outlet.delivery());
  }
  return deliveries;
}

void Router::Stop() {
  const absl::Time deadline = absl::Now() + absl::Seconds(5);
  const std::lock_guard lock(mutex_);
  for (auto& [name, outlet] : outlets_) outlet.Stop(deadline);
}

}  // namespace bms::cli
