// Rows that arrive bit by bit, and batches.

#include <sys/ioctl.h>

#include <thread>

#include "tests/reader/reading.h"

namespace bms::reader {
namespace {

class Pipe {
 public:
  Pipe() { EXPECT_EQ(pipe(ends_), 0); }
  ~Pipe() {
    close(ends_[0]);
    Close();
  }
  std::string path() const { return PathOf(ends_[0]); }
  void Write(std::string_view text) const {
    EXPECT_EQ(write(ends_[1], text.data(), text.size()), std::ssize(text));
  }
  void WaitUntilDrained() const {
    for (int left = 1; left > 0; ioctl(ends_[0], FIONREAD, &left)) {
      std::this_thread::yield();
    }
  }
  void Close() { close(std::exchange(ends_[1], -1)); }

 private:
  int ends_[2] = {};
};

Numbers NextValues(Reader& reader, size_t max_rows = 100) {
  Rows rows;
  EXPECT_EQ(reader.Read(max_rows, rows), absl::OkStatus());
  return rows.values;
}

TEST(Pipe, HandsOverRowsAsTheyArrive) {
  Pipe pipe;
  pipe.Write("1\n");
  absl::StatusOr<Reader> reader = Reader::Open(pipe.path());
  ASSERT_EQ(reader.status(), absl::OkStatus());
  EXPECT_EQ(reader->size(), 0);
  EXPECT_THAT(NextValues(*reader), ElementsAre(1));
  pipe.Write("2.5\r\n3\r");
  EXPECT_THAT(NextValues(*reader), ElementsAre(2.5, 3));
  pipe.Write("\n4\n5");  // The last may be the start of 56.
  EXPECT_THAT(NextValues(*reader), ElementsAre(4));
  pipe.Write("6\n\n");
  pipe.Close();
  EXPECT_THAT(NextValues(*reader), ElementsAre(56));
  EXPECT_THAT(NextValues(*reader), IsEmpty());
}

TEST(Pipe, HandsOverRecordsAsTheyArrive) {
  Pipe pipe;
  pipe.Write("[\n{\"cpm\": 1}");
  absl::StatusOr<Reader> reader = Reader::Open(pipe.path());
  ASSERT_EQ(reader.status(), absl::OkStatus());
  EXPECT_THAT(NextValues(*reader), ElementsAre(1));
  pipe.Write(",{\"new\": 9, \"cpm\": 2},{\"cpm\": 3");
  EXPECT_THAT(NextValues(*reader), ElementsAre(2));
  pipe.Write("4}]");
  pipe.Close();
  EXPECT_THAT(NextValues(*reader), ElementsAre(34));
  EXPECT_THAT(NextValues(*reader), IsEmpty());
}

TEST(Pipe, ByteByByteGivesTheSameRows) {
  std::string text = "\xFF\xFE";
  for (const char c : std::string_view("Depth,100\r\nposition,dose,a\r\n1,2.5,"
                                       "\"x\r\ny\"\r\r\n2,,\r3,4.5,")) {
    text += {c, '\0'};
  }
  Pipe pipe;
  std::thread writer([&] {
    for (const char c : text) {
      pipe.Write({&c, 1});
      pipe.WaitUntilDrained();
    }
    pipe.Close();
  });
  const Outcome outcome = ReadPath(pipe.path());
  writer.join();
  EXPECT_THAT(outcome.values, ElementsAre(2.5, testing::IsNan(), 4.5));
  EXPECT_THAT(outcome.coordinates, ElementsAre(1, 2, 3));
}

TEST(Pipe, ASeriesIsChosenBeforeItsFirstRow) {
  Pipe pipe;
  pipe.Write("time,sensor,value\n1,hall 2,5\n");
  absl::StatusOr<Reader> reader =
      Reader::Open(pipe.path(), With(&Options::series, "hall"));
  ASSERT_EQ(reader.status(), absl::OkStatus());
  pipe.Write("1,hall,7\n2,hall 2,6\n");
  EXPECT_THAT(NextValues(*reader), ElementsAre(7));
}

TEST(Pipe, ASecondSensorIsNotPooledInSilence) {
  Pipe pipe;
  pipe.Write("time,sensor,value\n5,hall,1\n");
  absl::StatusOr<Reader> reader = Reader::Open(pipe.path());
  ASSERT_EQ(reader.status(), absl::OkStatus());
  pipe.Write("5,roof,2\n4,hall,3\n");
  EXPECT_THAT(NextValues(*reader), ElementsAre(1, 2));
  EXPECT_THAT(reader->TakeNotes(), ElementsAre(HasSubstr("--series-column")));
  Rows rows;
  EXPECT_THAT(std::string(reader->Read(1, rows).message()),
              HasSubstr("--series-column \"sensor\""));
}

TEST(Pipe, ManyBatchesDoNotRepeatANote) {
  Pipe pipe;
  pipe.Write("time,dose\n" +
             RowsOf(100, [](int i) { return std::to_string(i) + ",2\n"; }));
  pipe.Close();
  absl::StatusOr<Reader> reader = Reader::Open(pipe.path());
  ASSERT_EQ(reader.status(), absl::OkStatus());
  std::vector<std::string> notes;
  for (bool more = true; more;) {
    more = !NextValues(*reader, 10).empty();
    for (const std::string& note : reader->TakeNotes()) notes.push_back(note);
  }
  EXPECT_THAT(notes, ElementsAre(HasSubstr("left out: 9 so far, from line 3"),
                                 HasSubstr("left out: 99, from line 3")));
}

TEST(Pipe, RowsBeforeAFaultAreNotLost) {
  Pipe pipe;
  pipe.Write("dose\n1\n\n\n2\n3\noops\n4\n");
  pipe.Close();
  absl::StatusOr<Reader> reader = Reader::Open(pipe.path());
  ASSERT_EQ(reader.status(), absl::OkStatus());
  EXPECT_THAT(NextValues(*reader, 2), ElementsAre(1, testing::IsNan()));
  EXPECT_THAT(NextValues(*reader), ElementsAre(testing::IsNan(), 2, 3));
  Rows rows;
  EXPECT_THAT(std::string(reader->Read(1, rows).message()),
              HasSubstr("line 7"));
  EXPECT_THAT(rows.values, IsEmpty());
}

}  // namespace
}  // namespace bms::reader
