#include "server/engine/calls/calibrations.h"

#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "bms/channels.h"
#include "bms/v1/calibration.pb.h"
#include "common/convert.h"
#include "common/status_macros.h"
#include "server/base/log.h"
#include "server/engine/calls/paging.h"
#include "server/engine/channels.h"
#include "server/engine/encoding/records.h"
#include "server/engine/options.h"

namespace bms::server {
namespace {

// A listing reads few records at a time, as one with channels can be large.
constexpr int kCalibrationsAtOnce = 32;

absl::StatusOr<v1::Calibration> Describe(const CalibrationRecord& record) {
  BMS_ASSIGN_OR_RETURN(const Calibration calibration,
                       DecodeCalibration(record.file));
  v1::Calibration message = common::ToMessage(calibration);
  message.set_name(record.name);
  message.set_file(record.file);
  SetMicros(*message.mutable_create_time(), record.create_micros);
  return message;
}

}  // namespace

absl::Status CheckCalibrationName(const std::string& name) {
  return CheckName("calibration name", name);
}

absl::StatusOr<CalibrationRecord> Calibrations::Find(const std::string& name) {
  BMS_RETURN_IF_ERROR(CheckCalibrationName(name));
  return store_.GetCalibration(name);
}

absl::StatusOr<v1::Calibration> Calibrations::Save(
    const std::string& name, const Calibration& calibration) {
  const CalibrationRecord record{name, EncodeCalibration(calibration),
                                 NowMicros()};
  absl::StatusOr<CalibrationRecord> stored = Find(name);
  if (absl::IsNotFound(stored.status())) {
    BMS_ASSIGN_OR_RETURN(const int64_t count, store_.CountCalibrations());
    if (count >= max_count_) {
      return absl::ResourceExhaustedError(
          absl::StrCat("the store is at its limit of ", max_count_,
                       " calibrations (--max-calibrations): delete some"));
    }
    const absl::Status created =
        health_.Watch(store_.CreateCalibration(record));
    if (created.ok()) {
      LogInfo(absl::StrCat("created calibration '", name, "'"));
      return Describe(record);
    }
    if (!absl::IsAlreadyExists(created)) return created;
    stored = Find(name);
  }
  BMS_RETURN_IF_ERROR(stored.status());
  // Encoded again, since it may be of an earlier format.
  BMS_ASSIGN_OR_RETURN(const Calibration held, DecodeCalibration(stored->file));
  if (EncodeCalibration(held) == record.file) return Describe(*stored);
  return absl::AlreadyExistsError(
      absl::StrCat("a different calibration is named '", name,
                   "' already: choose another name, or delete that one"));
}

absl::StatusOr<v1::Calibration> Calibrations::Create(const std::string& name,
                                                     const Training& training) {
  // Asked first, since not all that gave a calibration then gives one now.
  const absl::StatusOr<CalibrationRecord> stored = Find(name);
  if (!stored.ok() && !absl::IsNotFound(stored.status())) {
    return stored.status();
  }
  if (stored.ok() && training.options.detect.channels.empty() &&
      GaveFormat1File(training, stored->file)) {
    return Describe(*stored);
  }
  BMS_ASSIGN_OR_RETURN(const Calibration calibration,
                       Calibrate(training.series, training.options));
  return Save(name, calibration);
}

absl::StatusOr<Calibration> Calibrations::Load(const std::string& name) {
  BMS_ASSIGN_OR_RETURN(const CalibrationRecord record, Find(name));
  return DecodeCalibration(record.file);
}

absl::StatusOr<std::string> Calibrations::ForLearning() {
  const std::string name = kLearnedCalibration;
  const absl::StatusOr<Calibration> kept = Load(name);
  if (absl::IsNotFound(kept.status())) {
    BMS_RETURN_IF_ERROR(Save(name, LearningCalibration()).status());
    return name;
  }
  BMS_RETURN_IF_ERROR(kept.status());
  if (kept->learns) return name;
  return absl::FailedPreconditionError(
      absl::StrCat("streams that learn need the calibration name '", name,
                   "', which another has taken: keep that one under a new "
                   "name, and delete it"));
}

absl::StatusOr<v1::Calibration> Calibrations::Import(
    const v1::ImportCalibrationRequest& request, const Scope&) {
  const size_t limit = absl::StrContains(request.file(), R"("channels")")
                           ? kMaxChannelsFileBytes
                           : kMaxCalibrationFileBytes;
  if (request.file().size() > limit) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the calibration file has ", request.file().size(),
                     " bytes, and the limit is ", limit));
  }
  BMS_ASSIGN_OR_RETURN(const Calibration calibration,
                       DecodeCalibration(request.file()));
  BMS_RETURN_IF_ERROR(CheckChannels(ChannelNames(calibration)));
  return Save(request.name(), calibration);
}

absl::StatusOr<v1::Calibration> Calibrations::Get(
    const v1::GetCalibrationRequest& request, const Scope&) {
  BMS_ASSIGN_OR_RETURN(const CalibrationRecord record, Find(request.name()));
  return Describe(record);
}

absl::StatusOr<v1::ListCalibrationsResponse> Calibrations::List(
    const v1::ListCalibrationsRequest& request, const Scope&) {
  BMS_RETURN_IF_ERROR(CheckText("page token", request.page_token()));
  BMS_ASSIGN_OR_RETURN(const int size, PageSize(request.page_size()));
  v1::ListCalibrationsResponse response;
  size_t bytes = 0;
  for (std::string after = request.page_token();;) {
    BMS_ASSIGN_OR_RETURN(const std::vector<CalibrationRecord> records,
                         store_.ListCalibrations(after, kCalibrationsAtOnce));
    for (const CalibrationRecord& record : records) {
      if (response.calibrations_size() == size || bytes > kPageBytes) {
        response.set_next_page_token(after);
        return response;
      }
      BMS_ASSIGN_OR_RETURN(*response.add_calibrations(), Describe(record));
      bytes += record.file.size();
      after = record.name;
    }
    if (records.size() < kCalibrationsAtOnce) return response;
  }
}

absl::Status Calibrations::Delete(const v1::DeleteCalibrationRequest& request,
                                  const Scope& scope) {
  if (!scope.everything()) {
    return absl::PermissionDeniedError(
        "calibrations are shared, so deleting one takes a token without "
        "prefixes");
  }
  BMS_RETURN_IF_ERROR(CheckCalibrationName(request.name()));
  BMS_RETURN_IF_ERROR(health_.Watch(store_.DeleteCalibration(request.name())));
  LogInfo(absl::StrCat("deleted calibration '", request.name(), "'"));
  return absl::OkStatus();
}

}  // namespace bms::server
