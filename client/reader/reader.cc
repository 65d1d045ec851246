#include "client/reader/reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <limits>
#include <numeric>
#include <utility>

#include "client/reader/bytes/input.h"
#include "client/reader/cells/text.h"
#include "client/reader/choice.h"
#include "client/reader/formats/format.h"
#include "client/reader/reference.h"
#include "client/reader/running_total.h"
#include "client/reader/series.h"
#include "client/reader/settings.h"
#include "client/reader/table/row_parser.h"
#include "client/reader/table/sample.h"
#include "client/reader/table/selection.h"
#include "common/status_macros.h"

namespace bms::reader {
namespace {

std::string Concerning(const std::string& name, const std::string& message) {
  return name + (message.starts_with("line ") ? ", " : ": ") + message;
}

absl::Status Concerning(const std::string& name, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), Concerning(name, std::string(status.message()))};
}

std::string NameOfFile(const std::string& path) {
  return path == "-" ? "standard input" : Printable(path);
}

// Keeps the scans, or the one sheet, that are to be read.
absl::Status ChooseParts(Format::Holds holds, const Options& options,
                         std::vector<Part>& parts) {
  if (holds != Format::kSheets && !options.sheet.empty()) {
    return absl::InvalidArgumentError(
        "--sheet is given, but it is no workbook");
  }
  std::vector<std::string> names;
  names.reserve(parts.size());
  for (const Part& part : parts) names.push_back(part.name);
  const bool of_sheets = holds == Format::kSheets;
  const std::string& wanted = of_sheets ? options.sheet : options.series;
  if (holds != Format::kOneTable && !wanted.empty()) {
    BMS_ASSIGN_OR_RETURN(
        auto chosen, Choose(of_sheets ? "--sheet" : "--series", wanted, names));
    std::swap(parts[0], parts[chosen]);
    parts.resize(1);
  }
  std::erase_if(parts, [](const Part& part) { return !part.lines; });
  if (parts.empty()) {
    return absl::InvalidArgumentError(
        fmt::format("there are no readings: {} holds no number",
                    wanted.empty() ? "the workbook" : "that sheet"));
  }
  if (of_sheets && parts.size() > 1) {
    return absl::InvalidArgumentError(
        "several sheets hold numbers, so choose one with --sheet: " +
        ListNames(names));
  }
  return absl::OkStatus();
}

// Keeps the column that --series names.
absl::Status ChooseColumn(const std::string& wanted,
                          std::vector<Selection>& selections) {
  std::vector<std::string> names;
  for (const Selection& selection : selections) {
    const std::vector<std::string>& more = selection.columns.names;
    names.insert(names.end(), more.begin(), more.end());
  }
  BMS_ASSIGN_OR_RETURN(auto chosen, Choose("--series", wanted, names));
  while (chosen >= selections[0].readings.size()) {
    chosen -= selections[0].readings.size();
    selections.erase(selections.begin());
  }
  selections.resize(1);
  Selection& kept = selections[0];
  kept.readings = {kept.readings[chosen]};
  kept.columns.names = {kept.columns.names[chosen]};
  kept.columns.units = {kept.columns.units[chosen]};
  return absl::OkStatus();
}

// The parser reads the reference as one more column, the last.
Selection WithReference(const Table& table, Selection selection) {
  if (!selection.reference) return selection;
  selection.readings.push_back(*selection.reference);
  selection.columns.names.push_back(table.NameOf(*selection.reference));
  selection.columns.units.emplace_back();
  return selection;
}

// The reference's first values, where the table's sample shows them as they
// will be used.
std::vector<double> PreviewOfReference(const Table& table, size_t reference,
                                       bool has_streams,
                                       const Settings& settings) {
  if (has_streams || settings.options.running_total) return {};
  std::vector<double> values = table.columns[reference].Numbers();
  for (const double missing : settings.missing_numbers)
    std::erase(values, missing);
  return values;
}

}  // namespace

class Reader::Impl {
 public:
  // A reader for each of the file's axes. If it `may_hold` the lines of a pipe,
  // it finds series that start anywhere in that.
  static absl::StatusOr<std::vector<Reader>> OpenFile(const std::string& path,
                                                      const Options& options,
                                                      bool may_hold) {
    BMS_ASSIGN_OR_RETURN(auto settings, ParseOptions(options));
    Source source = {std::make_shared<Input>(), nullptr, NameOfFile(path), ""};
    const std::string file = source.name;
    BMS_RETURN_IF_ERROR(Concerning(file, source.input->Open(path, options)));
    Format::Holds holds = Format::kOneTable;
    auto parts = OpenParts(settings, *source.input, holds);
    if (!parts.ok()) return Concerning(file, parts.status());
    if (holds == Format::kScans) settings.options.series.clear();
    source.may_hold =
        holds != Format::kOneTable || (may_hold && source.input->size() == 0);
    std::vector<Reader> readers;
    for (Part& part : *parts) {
      source.sample = std::make_shared<Sample>(std::move(part.lines));
      if (holds == Format::kScans) source.scan = part.name;
      if (holds == Format::kSheets) {
        source.name = file + ", sheet " + Quote(part.name);
      }
      BMS_RETURN_IF_ERROR(
          Concerning(source.name, OpenTable(source, settings, readers)));
    }
    return readers;
  }

  struct Source {
    std::shared_ptr<Input> input;  // The sample may go on reading it.
    std::shared_ptr<Sample> sample;
    std::string name;  // For messages.
    std::string scan;
    bool may_hold = false;  // The sample may take all of the lines.
  };

  Impl(Source source, const Table& table, const Selection& selection,
       const Settings& settings)
      : source_(std::move(source)),
        next_in_sample_(table.first_row),
        parser_(source_.sample->lines(), table, WithReference(table, selection),
                settings),
        totals_(parser_.columns(), settings.options.running_total),
        sorts_(settings.options.sort) {
    if (!parser_.only().empty()) source_.scan = parser_.only();
    if (selection.reference) {
      reference_.emplace(
          parser_.columns(),
          PreviewOfReference(table, *selection.reference,
                             !selection.stream.empty(), settings));
    }
  }

  absl::Status Read(size_t max_rows, Rows& rows) {
    absl::Status status = sorts_ ? ReadSorted(max_rows, rows)
                                 : Parse(max_rows, /*to_end=*/false, rows);
    has_rows_ |= !rows.values.empty();
    is_drained_ = ended_ && next_in_order_ == order_.size();
    if (status.ok() && !has_rows_ && !parser_.only().empty()) {
      status = absl::InvalidArgumentError(fmt::format(
          "no row is of --series {}; on a pipe, give the whole name",
          Quote(parser_.only())));
    }
    totals_.Take(rows);
    if (reference_) reference_->Divide(rows);
    return Concerning(source_.name, status);
  }

  std::optional<std::string> TakeCaution() {
    const std::optional<std::string> caution = totals_.TakeCaution(is_drained_);
    return caution ? std::optional(Concerning(source_.name, *caution))
                   : caution;
  }

  std::vector<std::string> TakeNotes() {
    std::vector<std::string> notes = parser_.TakeNotes(ended_);
    std::ranges::move(totals_.TakeNotes(is_drained_),
                      std::back_inserter(notes));
    if (reference_) {
      std::ranges::move(reference_->TakeNotes(is_drained_),
                        std::back_inserter(notes));
    }
    for (std::string& note : notes) note = Concerning(source_.name, note);
    return notes;
  }

  const Source& source() const { return source_; }
  const Columns& columns() const {
    return reference_ ? reference_->columns() : parser_.columns();
  }

 private:
  static absl::StatusOr<std::vector<Part>> OpenParts(const Settings& settings,
                                                     Input& input,
                                                     Format::Holds& holds) {
    BMS_ASSIGN_OR_RETURN(auto format, RecognizeFormat(input.Start(), settings));
    holds = format->holds;
    BMS_ASSIGN_OR_RETURN(auto parts, format->open(input, settings));
    BMS_RETURN_IF_ERROR(ChooseParts(holds, settings.options, parts));
    return parts;
  }

  // Gives the census the table's rows, and says whether those were all. A fault
  // in them is left for the rows' parser to tell.
  static bool TakeCensus(const Source& source, const Table& table,
                         const Settings& settings, Census& census) {
    Sample& sample = *source.sample;
    if (source.may_hold) sample.TakeRest();
    const std::span<const Line> lines = sample.lines();
    for (size_t i = table.first_row; i < lines.size() && census.wants_lines();
         ++i) {
      census.Take(lines[i]);
    }
    if (source.may_hold || sample.is_whole()) return true;
    Input again;
    if (source.input->size() == 0 ||
        !again.OpenAgain(*source.input, settings.options).ok()) {
      return false;
    }
    Format::Holds holds = Format::kOneTable;
    const auto parts = OpenParts(settings, again, holds);
    if (!parts.ok()) return false;
    LineSource& rest = *parts->front().lines;
    size_t count = 0;
    for (Line line; census.wants_lines() &&
                    rest.Next(-1, line) == LineSource::Result::kLine;) {
      if (++count > lines.size()) census.Take(line);
    }
    return true;
  }

  static absl::Status OpenTable(const Source& source, const Settings& settings,
                                std::vector<Reader>& readers) {
    Sample& sample = *source.sample;
    BMS_ASSIGN_OR_RETURN(auto table, sample.TakeTable(settings));
    auto selections =
        SelectColumns(table, settings.options, [&](Selection& selection) {
          Census census(table, selection, settings);
          if (!census.wants_lines()) return absl::OkStatus();
          const bool is_whole = TakeCensus(source, table, settings, census);
          return ChooseSeries(census, is_whole, table, settings.options,
                              selection);
        });
    if (!selections.ok()) {
      // A file that breaks off may not show its columns.
      BMS_RETURN_IF_ERROR(sample.rest().status());
      return selections.status();
    }
    if (!settings.options.series.empty() && selections->front().only.empty()) {
      BMS_RETURN_IF_ERROR(ChooseColumn(settings.options.series, *selections));
    }
    if (selections->size() > 1) sample.TakeRest();
    for (const Selection& selection : *selections) {
      readers.push_back(
          Reader(std::make_unique<Impl>(source, table, selection, settings)));
    }
    return absl::OkStatus();
  }

  // Appends to `rows`. Unless `to_end`, it stops where the input pauses.
  absl::Status Parse(size_t max_rows, bool to_end, Rows& rows) {
    const std::span<const Line> sampled = source_.sample->lines();
    LineSource& rest = source_.sample->rest();
    size_t count = 0;
    while (count < max_rows && status_.ok()) {
      if (parser_.Emit(rows)) {
        ++count;
        continue;
      }
      Line line;
      if (next_in_sample_ < sampled.size()) {
        line = sampled[next_in_sample_++];
      } else if (const LineSource::Result result =
                     rest.Next(count == 0 || to_end ? -1 : 0, line);
                 result != LineSource::Result::kLine) {
        ended_ = result == LineSource::Result::kEnd;
        status_ = rest.status();
        break;
      }
      if (absl::Status fault = parser_.Parse(line); !fault.ok())
        status_ = fault;
    }
    return count > 0 && !to_end ? absl::OkStatus() : status_;
  }

  absl::Status ReadSorted(size_t max_rows, Rows& rows) {
    if (!ended_) {
      BMS_RETURN_IF_ERROR(Parse(std::numeric_limits<size_t>::max(),
                                /*to_end=*/true, unsorted_));
      order_.resize(unsorted_.coordinates.size());
      std::iota(order_.begin(), order_.end(), 0);
      std::stable_sort(order_.begin(), order_.end(), [&](size_t a, size_t b) {
        return unsorted_.coordinates[a] < unsorted_.coordinates[b];
      });
    }
    const size_t width = parser_.columns().names.size();
    for (; max_rows > 0 && next_in_order_ < order_.size(); --max_rows) {
      const size_t row = order_[next_in_order_++];
      const auto first = unsorted_.values.begin() + row * width;
      rows.values.insert(rows.values.end(), first, first + width);
      rows.coordinates.push_back(unsorted_.coordinates[row]);
      if (!unsorted_.streams.empty()) {
        rows.streams.push_back(unsorted_.streams[row]);
      }
    }
    return absl::OkStatus();
  }

  Source source_;
  size_t next_in_sample_;
  RowParser parser_;
  RunningTotals totals_;
  std::optional<Reference> reference_;
  absl::Status status_;
  bool has_rows_ = false;
  bool ended_ = false;
  bool is_drained_ = false;  // And every row has been handed on.
  bool sorts_;
  Rows unsorted_;
  std::vector<size_t> order_;
  size_t next_in_order_ = 0;
};

absl::StatusOr<std::vector<Reader>> Reader::OpenAll(const std::string& path,
                                                    const Options& options) {
  return Impl::OpenFile(path, options, /*may_hold=*/true);
}

absl::StatusOr<Reader> Reader::Open(const std::string& path,
                                    const Options& options) {
  BMS_ASSIGN_OR_RETURN(auto readers,
                       Impl::OpenFile(path, options, /*may_hold=*/false));
  if (const Columns& columns = readers[0].columns();
      !columns.series_column.empty()) {
    return absl::InvalidArgumentError(Concerning(
        NameOfFile(path),
        fmt::format(
            "each name in {} is a series, so choose one with --series: {}. "
            "bms send takes them all with --stream-column",
            columns.series_column, ListNames(columns.series))));
  }
  if (readers.size() == 1) return std::move(readers[0]);
  std::vector<std::string> names;
  for (const Reader& reader : readers) {
    for (const std::string& column : reader.columns().names) {
      names.push_back(reader.scan().empty() ? column : reader.scan());
    }
  }
  return absl::InvalidArgumentError(Concerning(
      NameOfFile(path),
      "it holds several series, each with its own times or positions, so "
      "choose one with --series: " +
          ListNames(names)));
}

Reader::Reader(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Reader::Reader(Reader&&) noexcept = default;
Reader& Reader::operator=(Reader&&) noexcept = default;
Reader::~Reader() = default;

const Columns& Reader::columns() const { return impl_->columns(); }
const std::string& Reader::scan() const { return impl_->source().scan; }

absl::Status Reader::Read(size_t max_rows, Rows& rows) {
  rows.values.clear();
  rows.coordinates.clear();
  rows.streams.clear();
  return impl_->Read(max_rows, rows);
}

int64_t Reader::bytes_read() const {
  return impl_->source().input->bytes_read();
}
int64_t Reader::size() const { return impl_->source().input->size(); }

std::vector<std::string> Reader::TakeNotes() { return impl_->TakeNotes(); }
std::optional<std::string> Reader::TakeCaution() {
  return impl_->TakeCaution();
}

}  // namespace bms::reader
