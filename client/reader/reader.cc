#include "client/reader/reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <deque>
#include <limits>
#include <optional>
#include <utility>

#include "client/reader/delimiter.h"
#include "client/reader/input.h"
#include "client/reader/lines.h"
#include "client/reader/row_parser.h"
#include "client/reader/selection.h"
#include "client/reader/settings.h"
#include "client/reader/table.h"
#include "client/reader/text.h"

namespace bms::reader {
namespace {

// The table is found in a sample of the first lines.
constexpr size_t kSampleLines = 1000;
constexpr size_t kSampleBytes = 1 << 20;
// A pipe gets this long to fill the sample, once it has brought a line.
constexpr std::chrono::milliseconds kPatience(250);
// With so many lines, a pipe is not waited on to make a doubtful table plain.
constexpr size_t kEnoughLines = 32;

// Lines such as "Depth,100" may be followed by the real table.
bool IsPlain(const Table& table) {
  return table.header ||
         std::none_of(
             table.columns.begin(), table.columns.end(),
             [](const Column& column) { return IsWords(column.kind); });
}

}  // namespace

class Reader::Impl {
 public:
  explicit Impl(const std::string& path)
      : name_(path == "-" ? "standard input" : Printable(path)) {}

  absl::Status Open(const std::string& path, Settings settings) {
    absl::Status status = input_.Open(path, settings.options.encoding);
    if (!status.ok()) return status;
    std::optional<Table> table;
    for (bool is_last = false; !is_last;) {
      is_last = ExtendSample(settings);
      const absl::StatusOr<char> delimiter = FindDelimiter(sample_, settings);
      if (!delimiter.ok()) return delimiter.status();
      table = FindTable(sample_, *delimiter, settings);
      if (table && table->first_row == sample_.size()) table.reset();
      if (table && (IsPlain(*table) || sample_.size() >= kEnoughLines)) break;
    }
    if (!table) return NoTable();
    absl::StatusOr<Selection> selection =
        SelectColumns(*table, settings.options);
    if (!selection.ok()) return selection.status();
    next_in_sample_ = table->first_row;
    parser_ = std::make_unique<RowParser>(
        sample_, *table, *std::move(selection), std::move(settings));
    return absl::OkStatus();
  }

  // Appends to `rows`. Unless `to_end`, it stops where the input pauses.
  absl::Status Read(size_t max_rows, bool to_end, Rows& rows) {
    size_t count = 0;
    while (count < max_rows && status_.ok()) {
      if (parser_->Emit(rows)) {
        ++count;
        continue;
      }
      Line line;
      if (next_in_sample_ < sample_.size()) {
        line = sample_[next_in_sample_++];
      } else if (const Lines::Result result =
                     lines_.Next(count == 0 || to_end ? -1 : 0, line);
                 result != Lines::Result::kLine) {
        ended_ = result == Lines::Result::kEnd;
        status_ = lines_.status();
        break;
      }
      status_ = parser_->Parse(line);
    }
    return count > 0 && !to_end ? absl::OkStatus() : WithName(status_);
  }

  absl::Status WithName(const absl::Status& status) const {
    if (status.ok()) return status;
    return {status.code(), WithName(std::string(status.message()))};
  }
  std::string WithName(const std::string& message) const {
    return name_ + (message.starts_with("line ") ? ", " : ": ") + message;
  }

  const Input& input() const { return input_; }
  bool ended() const { return ended_; }
  RowParser& parser() const { return *parser_; }

 private:
  // Adds a line and those that follow soon. Returns whether no more can come.
  bool ExtendSample(Settings& settings) {
    using Clock = std::chrono::steady_clock;
    std::optional<Clock::time_point> deadline;
    while (sample_.size() < kSampleLines && sample_bytes_ < kSampleBytes) {
      int wait = -1;
      if (deadline) {
        wait = std::max<int>(
            0, (*deadline - Clock::now()) / std::chrono::milliseconds(1));
      }
      Line line;
      const Lines::Result result = lines_.Next(wait, line);
      if (result == Lines::Result::kNotYet) return false;
      if (result != Lines::Result::kLine) break;
      if (!deadline) deadline = Clock::now() + kPatience;
      // Excel's way of naming the delimiter.
      if (line.number == 1 && line.text.size() == 5 &&
          line.text.starts_with("sep=")) {
        if (settings.delimiter == 0) settings.delimiter = line.text[4];
        continue;
      }
      line.text = sample_text_.emplace_back(line.text);
      sample_bytes_ += line.text.size();
      sample_.push_back(line);
    }
    return true;
  }

  absl::Status NoTable() const {
    if (!lines_.status().ok()) return lines_.status();
    if (sample_.empty()) {
      return absl::InvalidArgumentError("there are no readings: it is empty");
    }
    const Line& line = sample_[sample_.size() / 2];
    return absl::InvalidArgumentError(fmt::format(
        "there are no readings: no row of numbers was found; line {} is {}",
        line.number, Quote(line.text)));
  }

  std::string name_;
  Input input_;
  Lines lines_{input_};
  std::deque<std::string> sample_text_;
  std::vector<Line> sample_;
  size_t sample_bytes_ = 0;
  size_t next_in_sample_ = 0;
  std::unique_ptr<RowParser> parser_;
  absl::Status status_;
  bool ended_ = false;
};

absl::StatusOr<Reader> Reader::Open(const std::string& path,
                                    const Options& options) {
  absl::StatusOr<Settings> settings = ParseOptions(options);
  if (!settings.ok()) return settings.status();
  auto impl = std::make_unique<Impl>(path);
  const absl::Status status = impl->Open(path, *std::move(settings));
  if (!status.ok()) return impl->WithName(status);
  return Reader(std::move(impl));
}

Reader::Reader(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Reader::Reader(Reader&&) noexcept = default;
Reader& Reader::operator=(Reader&&) noexcept = default;
Reader::~Reader() = default;

const Columns& Reader::columns() const { return impl_->parser().columns(); }

absl::Status Reader::Read(size_t max_rows, Rows& rows) {
  rows.values.clear();
  rows.coordinates.clear();
  return impl_->Read(max_rows, /*to_end=*/false, rows);
}

absl::StatusOr<Rows> Reader::ReadAll() {
  Rows rows;
  const absl::Status status =
      impl_->Read(std::numeric_limits<size_t>::max(), /*to_end=*/true, rows);
  if (!status.ok()) return status;
  return rows;
}

int64_t Reader::bytes_read() const { return impl_->input().bytes_read(); }
int64_t Reader::size() const { return impl_->input().size(); }

std::vector<std::string> Reader::TakeNotes() {
  std::vector<std::string> notes = impl_->parser().TakeNotes(impl_->ended());
  for (std::string& note : notes) note = impl_->WithName(note);
  return notes;
}

}  // namespace bms::reader
