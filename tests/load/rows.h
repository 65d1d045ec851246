// The measurements. Each starts its own servers, loads them for about
// `seconds`, and prints its rows.

#ifndef BMS_TESTS_LOAD_ROWS_H_
#define BMS_TESTS_LOAD_ROWS_H_

namespace bms::load {

// The rate of acknowledged readings from senders that never pause.
void MeasureIngest(int seconds);
void MeasureHttpIngest(int seconds);

// From sending the reading that decides an event to receiving that event.
void MeasureEventLatency(int seconds);

// From sending a batch to its acknowledgement, alone and beside other work.
void MeasureInterference(int seconds);

// 10,000 streams and 100 subscribers to them all. Each second, each stream
// sends one reading, or in the soak a batch of 64.
void MeasureInstruments(int seconds);
void MeasureSoak(int seconds);

// 1,000 buckets of a long stream, beside those of a hundredth as many readings.
void MeasureBuckets(int seconds);

}  // namespace bms::load

#endif  // BMS_TESTS_LOAD_ROWS_H_
