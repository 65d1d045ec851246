// bms._core: the core's calls, for bms.local to dress. Each runs without the
// interpreter's lock, and stops for Ctrl-C.
//
// Arrays come as plain buffers, so that any version of NumPy will do.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <chrono>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bms/channels.h"
#include "client/python/binding/options.h"
#include "client/python/binding/results.h"

namespace bms::python {
namespace {

namespace py = pybind11;

// Taking the lock back may cost 5 ms, while another thread is busy.
constexpr std::chrono::milliseconds kSignalInterval(100);
constexpr size_t kReadingsBetweenLooks = 1 << 14;

// The doubles of a flat array, which cannot be freed or resized meanwhile.
class Doubles {
 public:
  explicit Doubles(const py::buffer& array) : info_(array.request()) {
    if (info_.format != "d" || info_.ndim != 1 ||
        (info_.size > 1 && info_.strides[0] != sizeof(double))) {
      throw py::value_error("the core takes contiguous arrays of float64");
    }
  }

  std::span<const double> span() const {
    return {static_cast<const double*>(info_.ptr),
            static_cast<size_t>(info_.size)};
  }

 private:
  py::buffer_info info_;
};

void Check(const absl::Status& status) {
  if (!status.ok()) throw py::value_error(std::string(status.message()));
}

template <typename T>
T ValueOf(absl::StatusOr<T> result) {
  Check(result.status());
  return *std::move(result);
}

// Calls `work` without the lock. It is given a Progress that turns false once a
// signal's handler has raised, and that exception is then thrown.
template <typename Work>
auto Unlocked(Work work) {
  using Clock = std::chrono::steady_clock;
  Clock::time_point next_look = Clock::now() + kSignalInterval;
  bool has_raised = false;
  const Progress goes_on = [&](double) {
    if (!has_raised && Clock::now() >= next_look) {
      const py::gil_scoped_acquire lock;
      has_raised = PyErr_CheckSignals() != 0;
      next_look = Clock::now() + kSignalInterval;
    }
    return !has_raised;
  };
  auto result = [&] {
    const py::gil_scoped_release release;
    return work(goes_on);
  }();
  if (has_raised) throw py::error_already_set();
  return result;
}

py::dict RunDetect(const py::buffer& values, const py::buffer& coordinates,
                   const py::dict& given) {
  const Doubles readings(values);
  const Doubles along(coordinates);
  DetectOptions options = ToDetectOptions(given);
  return ToDict(ValueOf(Unlocked([&](const Progress& goes_on) {
    options.progress = goes_on;
    return Detect(readings.span(), along.span(), options);
  })));
}

std::string RunCalibrate(const std::vector<py::buffer>& arrays,
                         const py::dict& given) {
  std::vector<std::vector<double>> training;
  for (const py::buffer& array : arrays) {
    const Doubles readings(array);
    training.emplace_back(readings.span().begin(), readings.span().end());
  }
  CalibrationOptions options = ToCalibrationOptions(given);
  return EncodeCalibration(ValueOf(Unlocked([&](const Progress& goes_on) {
    options.detect.progress = goes_on;
    return Calibrate(training, options);
  })));
}

std::string MakeLearningCalibration(const py::dict& given) {
  return EncodeCalibration(
      ValueOf(LearningCalibration(ToCalibrationOptions(given))));
}

py::dict RunClassify(const py::buffer& values,
                     const std::vector<std::string>& channels,
                     const py::dict& given) {
  const Doubles cells(values);
  ClassifyOptions options = ToClassifyOptions(given);
  return ToDict(ValueOf(Unlocked([&](const Progress& goes_on) {
    options.progress = goes_on;
    return Classify(cells.span(), channels, options);
  })));
}

// The common part, the own parts and their noise, as the bytes of doubles.
py::tuple RunSplitRows(const std::string& file, const py::buffer& values) {
  const Calibration calibration = ValueOf(DecodeCalibration(file));
  const Doubles cells(values);
  const Parts parts = ValueOf(Unlocked(
      [&](const Progress&) { return SplitRows(calibration, cells.span()); }));
  const auto bytes = [](const std::vector<double>& part) {
    return py::bytes(reinterpret_cast<const char*>(part.data()),
                     part.size() * sizeof(double));
  };
  return py::make_tuple(bytes(parts.common), bytes(parts.own),
                        bytes(parts.noise_sd));
}

// Not thread-safe: bms.local.Detector holds a lock around each call.
class BoundDetector {
 public:
  explicit BoundDetector(const std::string& file)
      : calibration_(ValueOf(DecodeCalibration(file))),
        detector_(calibration_) {
    detector_.ReportEveryKind();
  }

  // Takes all of the readings, or none if it throws.
  py::dict Push(const py::buffer& values, const py::buffer& coordinates) {
    const Doubles readings(values);
    const Doubles along(coordinates);
    CheckRoomFor(std::ssize(readings.span()));
    const bool is_long = readings.span().size() > kReadingsBetweenLooks;
    const std::string before = is_long ? detector_.Save() : "";
    std::vector<Event> events;
    try {
      Check(Unlocked([&](const Progress& goes_on) {
        return PushInParts(readings.span(), along.span(), goes_on, events);
      }));
    } catch (const std::exception&) {
      if (is_long) Restore(before);
      throw;
    }
    return ToDict(events);
  }

  void Skip(int64_t count) {
    CheckRoomFor(count);
    detector_.Skip(count);
  }

  py::dict Finish() {
    return ToDict(Unlocked([&](const Progress&) {
      std::vector<Event> events;
      detector_.Finish(events);
      return events;
    }));
  }

  py::dict Status() const { return ToDict(detector_.status()); }
  py::bytes Save() const { return detector_.Save(); }

  void Restore(const std::string& state) {
    detector_ = ValueOf(Detector::Restore(calibration_, state));
    detector_.ReportEveryKind();
  }

  // Of the latest readings that it remembers. Empty if they have none.
  std::vector<double> LatestCoordinates() const {
    const Course course = detector_.course();
    return (course.latest.indices.empty() ? course.blocks : course.latest)
        .coordinates;
  }

 private:
  void CheckRoomFor(int64_t count) const {
    if (count < 0 || count >= kMaxIndex - detector_.next_index()) {
      throw py::value_error("a stream takes from 0 to 2**53 readings");
    }
  }

  absl::Status PushInParts(std::span<const double> values,
                           std::span<const double> along,
                           const Progress& goes_on,
                           std::vector<Event>& events) {
    // Coordinates of another length go whole, for the core to refuse.
    const size_t width = std::max<size_t>(calibration_.channels.size(), 1);
    const size_t rows = kReadingsBetweenLooks / width;
    const bool can_part =
        along.empty() || along.size() * width == values.size();
    while (can_part && values.size() > kReadingsBetweenLooks) {
      if (!goes_on(0)) return absl::CancelledError("");
      const size_t count = along.empty() ? 0 : rows;
      detector_.Push(values.first(rows * width), along.first(count), events);
      values = values.subspan(rows * width);
      along = along.subspan(count);
    }
    return detector_.Push(values, along, events).status;
  }

  Calibration calibration_;
  Detector detector_;
};

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.def("detect", &RunDetect);
  module.def("calibrate", &RunCalibrate);
  module.def("learning_calibration", &MakeLearningCalibration);
  module.def("describe_calibration", [](const std::string& file) {
    return ToDict(ValueOf(DecodeCalibration(file)));
  });
  module.def("classify", &RunClassify);
  module.def("split_rows", &RunSplitRows);
  py::class_<BoundDetector>(module, "Detector")
      .def(py::init<const std::string&>())
      .def("push", &BoundDetector::Push)
      .def("skip", &BoundDetector::Skip)
      .def("finish", &BoundDetector::Finish)
      .def("status", &BoundDetector::Status)
      .def("save", &BoundDetector::Save)
      .def("restore", &BoundDetector::Restore)
      .def("latest_coordinates", &BoundDetector::LatestCoordinates);
}

}  // namespace bms::python
