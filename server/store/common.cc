#include "server/store/common.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace bms::server {
namespace {

std::string Quoted(const std::string& name) {
  return absl::StrCat("'", absl::Utf8SafeCHexEscape(name), "'");
}

}  // namespace

NameRange OnlyName(const std::string& name) { return {name, name + '\0'}; }

NameRange NamesToList(const std::string& prefix,
                      const std::string& after_name) {
  // UTF-8 never holds the byte 0xff.
  return {after_name < prefix ? prefix : after_name + '\0', prefix + '\xff'};
}

EventPlan::EventPlan(const EventQuery& query) {
  std::vector<std::string> prefixes = query.prefixes;
  if (prefixes.empty()) prefixes.emplace_back();
  std::sort(prefixes.begin(), prefixes.end());
  for (const std::string& prefix : prefixes) {
    if (query.stream) {
      if (!query.stream->starts_with(prefix)) continue;
      names = {OnlyName(*query.stream)};
    } else if (names.empty() || prefix >= names.back().end) {
      names.push_back(NamesToList(prefix, ""));
    }
  }
  if (query.before_cursor) {
    last_cursor = std::max<int64_t>(*query.before_cursor, 1) - 1;
  }
  if (!query.stream) walk = 1024 + 4 * int64_t{query.limit};
}

int64_t RoomAdded(const StreamUpdate& update) {
  int64_t room = 0;
  for (const ChunkRecord& chunk : update.chunks) room += chunk.room;
  return room;
}

absl::Status NoSuchCalibration(const std::string& name) {
  return absl::NotFoundError("there is no calibration " + Quoted(name));
}

absl::Status CalibrationExists(const std::string& name) {
  return absl::AlreadyExistsError(
      absl::StrCat("calibration ", Quoted(name), " exists already"));
}

absl::Status CalibrationInUse(const std::string& name,
                              const std::string& stream) {
  return absl::FailedPreconditionError(
      absl::StrCat("calibration ", Quoted(name), " is in use by stream ",
                   Quoted(stream), "; switch or delete its streams first"));
}

absl::Status NoSuchStream(const std::string& name) {
  return absl::NotFoundError("there is no stream " + Quoted(name));
}

absl::Status StreamExists(const std::string& name) {
  return absl::AlreadyExistsError(
      absl::StrCat("stream ", Quoted(name), " exists already"));
}

absl::Status TooManyStreams(int64_t max_streams) {
  return absl::ResourceExhaustedError(
      absl::StrCat("the limit of ", max_streams,
                   " streams is reached; delete some, or raise --max-streams"));
}

absl::Status StreamHasNewerWriter(const std::string& name) {
  return absl::AbortedError("a newer writer has taken stream " + Quoted(name));
}

absl::Status StreamFenced(const std::string& name) {
  return absl::AbortedError(absl::StrCat(
      "stream ", Quoted(name), " was taken or deleted in the meantime"));
}

absl::Status NewerFormat(const std::string& store, int64_t found,
                         int64_t supported) {
  return absl::FailedPreconditionError(absl::StrCat(
      store, " is of the newer format ", found, ", and this bmsd reads up to ",
      supported, "; upgrade bmsd"));
}

}  // namespace bms::server
