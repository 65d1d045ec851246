#include "server/page/census.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "absl/time/clock.h"
#include "bms/v1/stream.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/page/event_walk.h"

namespace bms::server {
namespace {

constexpr int kRestsPerCensus = 9;
constexpr int kStreamsInAPage = 1000;

// In a greater flood, streams that changed before it may be overlooked.
constexpr int kMostEventsInACensus = 100'000;

}  // namespace

absl::StatusOr<Census::Entries> Census::Get() {
  std::lock_guard lock(mutex_);
  const Clock::time_point start = Clock::now();
  if (entries_ && start < fresh_until_) return entries_;
  BMS_RETURN_IF_ERROR(NoteNewEvents());
  BMS_ASSIGN_OR_RETURN(std::vector<Entry> entries, ReadStreams());
  std::ranges::sort(entries, [](const Entry& a, const Entry& b) {
    return std::tie(a.states.front(), b.since, a.name) <
           std::tie(b.states.front(), a.since, b.name);
  });
  entries_ = std::make_shared<std::vector<Entry>>(std::move(entries));
  fresh_until_ = Clock::now() + kRestsPerCensus * (Clock::now() - start);
  return entries_;
}

absl::Status Census::NoteNewEvents() {
  const absl::Time oldest = absl::Now() - kLately;
  std::map<std::string, Change> changes;
  int64_t newest = noted_cursor_;
  int count = 0;
  BMS_RETURN_IF_ERROR(WalkBack(
      engine_, {.kinds = FinalKinds()}, Scope(), [&](const StoredEvent& event) {
        if (event.cursor <= noted_cursor_) return false;
        newest = std::max(newest, event.cursor);
        changes.try_emplace(event.stream,
                            Change{WhenItHappened(event), event.create_time});
        return event.create_time > oldest && ++count < kMostEventsInACensus;
      }));
  changes.merge(changes_);  // Which keeps the newer.
  std::erase_if(changes, [oldest](const auto& each) {
    return each.second.happened < oldest;
  });
  changes_ = std::move(changes);
  noted_cursor_ = newest;
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Census::Entry>> Census::ReadStreams() {
  std::vector<Entry> entries;
  v1::ListStreamsRequest request;
  request.set_page_size(kStreamsInAPage);
  do {
    BMS_ASSIGN_OR_RETURN(const auto page,
                         engine_.streams().List(request, Scope()));
    const absl::Time now = absl::Now();
    for (const v1::Stream& message : page.streams()) {
      const StoredStream stream = common::FromMessage(message);
      std::optional<absl::Time> changed;
      // An older change was that of a deleted stream with the same name.
      if (const auto change = changes_.find(stream.name);
          change != changes_.end() &&
          change->second.found >= stream.create_time) {
        changed = change->second.happened;
      }
      Entry entry = {stream.name, StatesOf(stream, changed, now)};
      const PageState first = entry.states.front();
      if (first == PageState::kSilent) entry.since = *stream.last_reading_time;
      if (first == PageState::kChanged) entry.since = *changed;
      entries.push_back(std::move(entry));
    }
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return entries;
}

}  // namespace bms::server
