// The calls that compute at length. Each job gathers the parts of its request
// with Add, which is quick, and then does its work in Run, which is not.

#ifndef BMS_SERVER_ENGINE_CALLS_ANALYSES_H_
#define BMS_SERVER_ENGINE_CALLS_ANALYSES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bms/calibration.h"
#include "bms/classify.h"
#include "bms/detect.h"
#include "common/messages.h"
#include "server/engine/calls/calibrations.h"

namespace bms::server {

// Uploaded readings, in one or more series.
class Upload {
 public:
  explicit Upload(int64_t max_readings) : max_readings_(max_readings) {}

  bool started() const { return started_; }
  absl::Status Append(const double* values, int count, bool new_series = false);
  const std::vector<std::vector<double>>& series() const { return series_; }

 private:
  const int64_t max_readings_;
  int64_t count_ = 0;
  bool started_ = false;
  std::vector<std::vector<double>> series_{1};
};

class DetectJob {
 public:
  using Request = v1::DetectRequest;
  using Response = v1::DetectResponse;

  explicit DetectJob(int64_t max_readings) : upload_(max_readings) {}
  absl::Status Add(const Request& request);
  absl::StatusOr<Response> Run(Progress progress);

 private:
  Upload upload_;
  std::vector<double> coordinates_;
  DetectOptions options_;
  std::vector<int> kinds_;  // Each a v1::EventKind.
};

class CalibrateJob {
 public:
  using Request = v1::CreateCalibrationRequest;
  using Response = v1::Calibration;

  CalibrateJob(int64_t max_readings, Calibrations& calibrations)
      : upload_(max_readings), calibrations_(calibrations) {}
  absl::Status Add(const Request& request);
  absl::StatusOr<Response> Run(Progress progress);

 private:
  Upload upload_;
  Calibrations& calibrations_;
  std::string name_;
  CalibrationOptions options_;
};

class ClassifyJob {
 public:
  using Request = v1::ClassifyRequest;
  using Response = v1::ClassifyResponse;

  explicit ClassifyJob(int64_t max_readings) : upload_(max_readings) {}
  absl::Status Add(const Request& request);
  absl::StatusOr<Response> Run(Progress progress);

 private:
  Upload upload_;
  std::vector<std::string> channels_;
  ClassifyOptions options_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_ENGINE_CALLS_ANALYSES_H_
