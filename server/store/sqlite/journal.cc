#include "server/store/sqlite/journal.h"

#include <algorithm>
#include <utility>

#include "server/base/compression.h"
#include "server/store/sqlite/chunks.h"

namespace bms::server::sqlite {
namespace {

// Folding a stream writes about two pages. So a sweep begins once the journal
// has as many bytes for each stream, within these bounds.
constexpr int64_t kJournalBytesPerStream = 8 << 10;
constexpr int64_t kLeastJournalBytes = 128 << 10;
constexpr int64_t kMostJournalBytes = 128 << 20;
constexpr int kFoldsPerCommit = 256;
constexpr uint64_t kMostRowBytes = 1 << 30;  // SQLite's own limit.

std::string EncodeRow(std::span<const StreamUpdate* const> updates) {
  std::string plain;
  for (const StreamUpdate* update : updates) {
    PutSized(update->name, plain);
    PutSized(update->state, plain);
    PutVarint(update->chunks.size(), plain);
    for (const ChunkRecord& chunk : update->chunks) {
      PutVarint(chunk.first_index, plain);
      PutVarint(chunk.end_index - chunk.first_index, plain);
      PutVarint(chunk.count, plain);
      PutFixed(chunk.least, plain);
      PutFixed(chunk.greatest, plain);
      PutVarint(chunk.room, plain);
      PutSized(chunk.data, plain);
    }
  }
  std::string row;
  PutVarint(plain.size(), row);
  PutCompressed(plain, row);
  return row;
}

std::optional<std::vector<StreamUpdate>> DecodeRow(const std::string& row) {
  ByteReader outer(row);
  const std::string plain = TakeCompressed(outer.Varint(kMostRowBytes), outer);
  ByteReader reader(plain);
  reader.Require(outer.ok());
  std::vector<StreamUpdate> updates;
  while (!reader.empty()) {
    StreamUpdate& update = updates.emplace_back();
    update.name = reader.Sized();
    update.state = reader.Sized();
    update.chunks.resize(reader.Varint(1));
    for (ChunkRecord& chunk : update.chunks) {
      const uint64_t first_index = reader.Varint();
      chunk.first_index = static_cast<int64_t>(first_index);
      chunk.end_index = static_cast<int64_t>(first_index + reader.Varint());
      chunk.count = static_cast<int64_t>(reader.Varint());
      chunk.least = reader.Fixed<int64_t>();
      chunk.greatest = reader.Fixed<int64_t>();
      chunk.room = static_cast<int64_t>(reader.Varint());
      chunk.data = reader.Sized();
    }
  }
  if (!reader.ok()) return std::nullopt;
  return updates;
}

void Join(ChunkRecord& joined, const ChunkRecord& next) {
  if (joined.count == 0) {
    joined = next;
    return;
  }
  joined.end_index = next.end_index;
  joined.count += next.count;
  joined.least = std::min(joined.least, next.least);
  joined.greatest = std::max(joined.greatest, next.greatest);
  joined.room += next.room;
  joined.data += next.data;
}

}  // namespace

bool Journal::Takes(const StreamUpdate& update) {
  return !update.detector && !update.calibration && update.events.empty() &&
         (update.chunks.empty() ||
          (update.chunks.size() == 1 && update.chunks[0].raw()));
}

absl::Status Journal::Load(Connection& db, const std::string& path) {
  std::map<std::string, int64_t> folded;
  for (auto rows = db.Query("SELECT name, folded FROM streams"); rows.Next();) {
    folded[rows.Bytes(0)] = rows.Integer(1);
    position_.sequence = std::max(position_.sequence, rows.Integer(1));
  }
  const MutexLock lock(mutex_);
  Connection::Rows rows = db.Query(
      "SELECT sequence, checked(updates, crc) FROM journal ORDER BY sequence");
  while (rows.Next()) {
    const int64_t sequence = rows.Integer(0);
    const std::string row = rows.Bytes(1);
    const auto updates = DecodeRow(row);
    if (!updates) return Damaged(path, "its journal cannot be read");
    for (const StreamUpdate& update : *updates) {
      const auto stream = folded.find(update.name);
      if (stream != folded.end() && sequence > stream->second) {
        Remember(update, sequence);
      }
    }
    position_.sequence = std::max(position_.sequence, sequence);
    position_.bytes += std::ssize(row);
  }
  return absl::OkStatus();
}

void Journal::Append(Connection& db, std::vector<const StreamUpdate*> updates) {
  if (updates.empty()) return;
  Position& position = staged_.position.emplace(position_);
  AdvanceSweep(db, position);
  const std::string row = EncodeRow(updates);
  db.Run("INSERT INTO journal VALUES (?1, crc32(?2), ?2)", ++position.sequence,
         Blob{row});
  position.bytes += std::ssize(row);
  staged_.appended = std::move(updates);
}

void Journal::AdvanceSweep(Connection& db, Position& position) {
  std::vector<std::string> next;
  {
    const MutexLock lock(mutex_);
    if (!position.sweep) {
      if (position.bytes <
          std::clamp(kJournalBytesPerStream * std::ssize(streams_),
                     kLeastJournalBytes, kMostJournalBytes)) {
        return;
      }
      position.sweep = Sweep{position.sequence, ""};
      position.bytes = 0;
    }
    for (auto each = streams_.upper_bound(position.sweep->after_stream);
         each != streams_.end() && next.size() < kFoldsPerCommit; ++each) {
      next.push_back(each->first);
    }
  }
  for (const std::string& stream : next) Fold(db, stream);
  if (next.size() == kFoldsPerCommit) {
    position.sweep->after_stream = next.back();
    return;
  }
  db.Run("DELETE FROM journal WHERE sequence <= ?",
         position.sweep->through_sequence);
  position.sweep.reset();
}

void Journal::Fold(Connection& db, const std::string& stream) {
  for (const auto& [name, unfolded] : Copy(OnlyName(stream), 1, true)) {
    // No row is changed if this transaction has folded the stream already.
    const int64_t changed = db.Run(
        "UPDATE streams SET state = ?1, crc = crc32(?1), room = room + ?2, "
        "folded = ?3 WHERE name = ?4 AND folded < ?3",
        Blob{unfolded.state}, unfolded.chunk.room, unfolded.sequence, name);
    if (changed > 0 && unfolded.chunk.count > 0) {
      InsertChunk(db, name, unfolded.chunk);
    }
    Forget(name);
  }
}

void Journal::EndTransaction(bool committed) {
  const Staged staged = std::exchange(staged_, {});
  if (!committed) return;
  position_ = staged.position.value_or(position_);
  const MutexLock lock(mutex_);
  for (const std::string& stream : staged.folded) {
    if (const auto gone = streams_.extract(stream)) {
      room_ -= gone.mapped().chunk.room;
    }
  }
  for (const StreamUpdate* update : staged.appended) {
    Remember(*update, position_.sequence);
  }
}

void Journal::Remember(const StreamUpdate& update, int64_t sequence) {
  Unfolded& unfolded = streams_[update.name];
  unfolded.sequence = sequence;
  unfolded.state = update.state;
  for (const ChunkRecord& chunk : update.chunks) {
    Join(unfolded.chunk, chunk);
    room_ += chunk.room;
  }
}

std::map<std::string, Unfolded> Journal::Copy(const NameRange& names, int limit,
                                              bool with_data) const {
  std::map<std::string, Unfolded> copy;
  const MutexLock lock(mutex_);
  for (auto each = streams_.lower_bound(names.first);
       each != streams_.end() && each->first < names.end &&
       std::ssize(copy) < limit;
       ++each) {
    const auto& [sequence, state, chunk] = each->second;
    copy[each->first] = {
        sequence,
        state,
        {chunk.first_index, chunk.end_index, chunk.count, chunk.least,
         chunk.greatest, chunk.room, "", with_data ? chunk.data : ""}};
  }
  return copy;
}

int64_t Journal::room() const {
  const MutexLock lock(mutex_);
  return room_;
}

}  // namespace bms::server::sqlite
