#include "server/http/api/batch_json.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "bms/channels.h"
#include "bms/detector.h"
#include "server/engine/options.h"
#include "server/http/errors.h"

namespace bms::server {
namespace {

enum class Key {
  kStream,
  kCalibration,
  kLearn,
  kMinShift,
  kUnit,
  kFirstIndex,
  kAfterGap,
  kAfterClockChange,
  kValues,
  kTimes,
  kPositions,
  kChannels,
  kRows,
};

struct KeyRule {
  const char* name;
  const char* takes;
};

// In the order of Key.
constexpr std::array<KeyRule, 13> kKeyRules = {{
    {"stream", "a name in quotes"},
    {"calibration", "a name in quotes"},
    {"learn", "true or false"},
    {"min_shift", "a number, or a percentage like \"2%\""},
    {"unit", "a name in quotes"},
    {"first_index", "a whole number from 0 to below 2^53"},
    {"after_gap", "true or false"},
    {"after_clock_change", "true or false"},
    {"values", "a list of numbers, with null for a missing reading"},
    {"times",
     "a list of seconds since 1970, or of dates like \"2026-03-01T08:00:00Z\""},
    {"positions", "a list of numbers"},
    {"channels", "a list of names in quotes"},
    {"rows",
     "a list of rows like [[1.5, 2], [1.4, null]], with null for an empty "
     "cell"},
}};

// Fills the batch as the parser goes, and stops it at the first mistake. A tree
// of a whole body could take many times its size.
class BatchReader final : public nlohmann::json::json_sax_t {
 public:
  absl::StatusOr<SingleBatch> Finish() && {
    if (!error_.ok()) return error_;
    for (const Key key :
         {Key::kStream, Seen(Key::kRows) ? Key::kRows : Key::kValues}) {
      if (Seen(key)) continue;
      key_ = key;
      Mistyped();
      return error_;
    }
    // The stream would be made for one series, and then refuse its rows.
    if (single_.open.learn() && single_.batch.width() > 1 &&
        single_.open.channels().empty()) {
      return absl::InvalidArgumentError(
          R"("rows" with "learn" need "channels": add a name for each cell of a row)");
    }
    return std::move(single_);
  }

  bool start_object(size_t) override { return depth_++ == 0 || Mistyped(); }
  bool end_object() override { return true; }
  bool start_array(size_t) override {
    const int outer = depth_++;
    if (key_ == Key::kRows && outer == 2)
      return CellsInRow() == 0 || Mistyped();
    return (outer == 1 && (Column() != nullptr || key_ == Key::kChannels)) ||
           Mistyped();
  }
  bool end_array() override {
    --depth_;
    if (key_ != Key::kRows || (depth_ == 1 && CellsInRow() == 0)) return true;
    return depth_ == 1 && row_count_ > 0 ? Mistyped() : EndRow();
  }

  bool key(std::string& name) override {
    const auto rule = std::find_if(
        kKeyRules.begin(), kKeyRules.end(),
        [&name](const KeyRule& each) { return name == each.name; });
    if (rule == kKeyRules.end()) {
      return Fail(absl::StrCat(
          "\"", name.substr(0, kMaxNameBytes), "\" is none of ",
          absl::StrJoin(kKeyRules, ", ", [](std::string* out, KeyRule each) {
            out->append(each.name);
          })));
    }
    const size_t place = rule - kKeyRules.begin();
    if (seen_[place])
      return Fail(absl::StrCat("\"", name, "\" is given twice"));
    seen_[place] = true;
    key_ = static_cast<Key>(place);
    return !(Seen(Key::kValues) && Seen(Key::kRows)) ||
           Fail(
               R"(give "values" for one series or "rows" for channels, not both)");
  }

  // MATLAB and R write a list of one as the bare item, so that is taken too.
  bool null() override {
    if (key_ == Key::kValues || (key_ == Key::kRows && depth_ > 1))
      return Add(NAN);
    return (depth_ == 1 && key_ != Key::kStream) || Mistyped();
  }

  bool boolean(bool value) override {
    if (key_ == Key::kLearn) {
      single_.open.set_learn(value);
    } else if (key_ == Key::kAfterGap) {
      single_.batch.set_after_gap(value);
    } else if (key_ == Key::kAfterClockChange) {
      single_.batch.set_after_clock_change(value);
    } else {
      return Mistyped();
    }
    return true;
  }

  bool number_integer(int64_t value) override { return Number(value); }
  bool number_unsigned(uint64_t value) override { return Number(value); }
  bool number_float(double value, const std::string&) override {
    return Number(value);
  }

  bool string(std::string& text) override {
    absl::Time time;
    double percent = 0;
    if (key_ == Key::kStream && depth_ == 1) {
      single_.open.set_stream(text);
    } else if (key_ == Key::kCalibration) {
      single_.open.set_calibration(text);
    } else if (key_ == Key::kChannels) {
      return AddChannel(text);
    } else if (key_ == Key::kUnit) {
      single_.open.set_unit(text);
    } else if (key_ == Key::kMinShift && text.ends_with('%') &&
               absl::SimpleAtod(text.substr(0, text.size() - 1), &percent)) {
      single_.open.set_min_shift_percent(percent);
    } else if (key_ == Key::kTimes &&
               absl::ParseTime(absl::RFC3339_full, text, &time, nullptr)) {
      return Add(absl::ToDoubleSeconds(time - absl::UnixEpoch()));
    } else {
      return Mistyped();
    }
    return true;
  }

  bool binary(binary_t&) override { return Mistyped(); }

  bool parse_error(size_t position, const std::string& token,
                   const nlohmann::json::exception&) override {
    constexpr size_t kQuoted = 40;
    return Fail(absl::StrCat(
        "the body is not valid JSON at byte ", position, ", after '",
        token.substr(token.size() - std::min(token.size(), kQuoted)),
        "'. JSON has no NaN or decimal comma: write null, and 1.5"));
  }

 private:
  bool Seen(Key key) const { return seen_[static_cast<size_t>(key)]; }

  int CellsInRow() const {
    return single_.batch.values_size() - row_count_ * single_.batch.width();
  }

  bool EndRow() {
    const int cells = CellsInRow();
    if (cells == 0) return Mistyped();
    if (row_count_ == 0) single_.batch.set_width(cells);
    if (cells != single_.batch.width()) {
      return Fail(absl::StrCat("row ", row_count_ + 1, " of the batch has ",
                               cells, " cells, but the first has ",
                               single_.batch.width(),
                               ": write null for an empty cell"));
    }
    ++row_count_;
    return true;
  }

  bool AddChannel(const std::string& name) {
    if (single_.open.channels_size() == kMostChannelsTogether) {
      return Fail(absl::StrCat("a stream has at most ", kMostChannelsTogether,
                               " channels: share them among several streams"));
    }
    single_.open.add_channels(name);
    return true;
  }

  google::protobuf::RepeatedField<double>* Column() {
    if (key_ == Key::kValues || (key_ == Key::kRows && depth_ > 1))
      return single_.batch.mutable_values();
    if (key_ == Key::kTimes) return single_.batch.mutable_times();
    return key_ == Key::kPositions ? single_.batch.mutable_positions()
                                   : nullptr;
  }

  bool Number(double value) {
    if (key_ == Key::kMinShift) {
      single_.open.set_min_shift(value);
      return true;
    }
    if (key_ != Key::kFirstIndex) return Add(value);
    if (value < 0 || value >= kMaxIndex || value != std::floor(value)) {
      return Mistyped();
    }
    single_.batch.set_first_index(static_cast<int64_t>(value));
    single_.append = false;
    return true;
  }

  bool Add(double value) {
    google::protobuf::RepeatedField<double>* const column = Column();
    if (column == nullptr) return Mistyped();
    if (column->size() == kMaxBatchReadings) {
      error_ =
          WithHttpStatus(413, absl::ResourceExhaustedError(absl::StrCat(
                                  "a batch is limited to ", kMaxBatchReadings,
                                  " readings: send smaller batches")));
      return false;
    }
    column->Add(value);
    return true;
  }

  bool Mistyped() {
    if (seen_.none()) {
      return Fail(R"(the body must be like {"stream": "a", "values": [1.5]})");
    }
    const KeyRule& rule = kKeyRules[static_cast<size_t>(key_)];
    return Fail(absl::StrCat("\"", rule.name, "\" must be ", rule.takes));
  }

  bool Fail(const std::string& message) {
    error_ = absl::InvalidArgumentError(message);
    return false;
  }

  SingleBatch single_{.append = true};
  int depth_ = 0;
  int row_count_ = 0;       // Of those that have ended.
  Key key_ = Key::kStream;  // The latest.
  std::bitset<kKeyRules.size()> seen_;
  absl::Status error_;
};

}  // namespace

absl::StatusOr<SingleBatch> ParseBatch(const std::string& body) {
  BatchReader reader;
  nlohmann::json::sax_parse(body, &reader);
  return std::move(reader).Finish();
}

HttpResponse NextIndexResponse(int64_t next_index) {
  return {"application/json",
          absl::StrCat(R"({"next_index":)", next_index, "}\n")};
}

}  // namespace bms::server
