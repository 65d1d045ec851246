// Runs the reader on a text.

#ifndef BMS_TESTS_READER_READING_H_
#define BMS_TESTS_READER_READING_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "client/reader/reader.h"

namespace bms::reader {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Numbers = std::vector<double>;

inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

struct Outcome {
  std::string error;
  Columns columns;
  Numbers values;
  Numbers coordinates;
  std::vector<std::string> streams;
  std::string notes;
  std::string caution;
};

inline std::string PathOf(int descriptor) {
  return "/proc/self/fd/" + std::to_string(descriptor);
}

inline absl::StatusOr<Rows> ReadAll(Reader& reader) {
  const auto append = [](auto& to, const auto& from) {
    to.insert(to.end(), from.begin(), from.end());
  };
  for (Rows all, rows;;) {
    const absl::Status status = reader.Read(1000, rows);
    if (!status.ok()) return status;
    if (rows.values.empty()) return all;
    append(all.values, rows.values);
    append(all.coordinates, rows.coordinates);
    append(all.streams, rows.streams);
  }
}

inline Outcome ReadPath(const std::string& path, const Options& options = {}) {
  Outcome outcome;
  absl::StatusOr<Reader> reader = Reader::Open(path, options);
  absl::StatusOr<Rows> rows = reader.ok() ? ReadAll(*reader) : reader.status();
  outcome.error = std::string(rows.status().message());
  if (!rows.ok()) return outcome;
  outcome.columns = reader->columns();
  outcome.values = rows->values;
  outcome.coordinates = rows->coordinates;
  outcome.streams = rows->streams;
  for (const std::string& note : reader->TakeNotes())
    outcome.notes += note + '\n';
  outcome.caution = reader->TakeCaution().value_or("");
  return outcome;
}

inline Outcome ReadText(std::string_view text, const Options& options = {}) {
  const int file = memfd_create("readings", 0);
  EXPECT_EQ(write(file, text.data(), text.size()), std::ssize(text));
  Outcome outcome = ReadPath(PathOf(file), options);
  close(file);
  return outcome;
}

inline Options With(std::string Options::*option, const char* value) {
  Options options;
  options.*option = value;
  return options;
}

inline Options WithColumn(const char* name) {
  Options options;
  options.columns = {name};
  return options;
}

inline std::string Repeat(std::string_view text, int count) {
  std::string repeated;
  for (int i = 0; i < count; ++i) repeated += text;
  return repeated;
}

// The lines that `row` makes of 0, 1 and so on.
template <typename Row>
std::string RowsOf(int count, Row row) {
  std::string text;
  for (int i = 0; i < count; ++i) text += row(i) + "\n";
  return text;
}

inline Outcome ExpectRows(std::string_view text, const Numbers& values,
                          const Numbers& coordinates = {},
                          const Options& options = {}) {
  SCOPED_TRACE(text.substr(0, 200));
  Outcome outcome = ReadText(text, options);
  EXPECT_EQ(outcome.error, "");
  EXPECT_THAT(outcome.values,
              testing::Pointwise(testing::NanSensitiveDoubleEq(), values));
  EXPECT_EQ(outcome.coordinates, coordinates);
  return outcome;
}

inline void ExpectRefusal(std::string_view text,
                          const std::vector<std::string>& phrases,
                          const Options& options = {}) {
  SCOPED_TRACE(text.substr(0, 200));
  const std::string error = ReadText(text, options).error;
  for (const std::string& phrase : phrases)
    EXPECT_THAT(error, HasSubstr(phrase));
}

}  // namespace bms::reader

#endif  // BMS_TESTS_READER_READING_H_
