#include "server/http/errors.h"

#include <nlohmann/json.hpp>

#include "absl/strings/cord.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace bms::server {
namespace {

// The keys of a status's payloads.
constexpr char kHttpStatusKey[] = "http-status";
constexpr char kAllowKey[] = "http-allow";

constexpr int kRetrySeconds = 1;

int HttpStatusFor(const absl::Status& status) {
  if (const auto exact = status.GetPayload(kHttpStatusKey)) {
    return std::stoi(std::string(*exact));
  }
  switch (status.code()) {
    case absl::StatusCode::kInvalidArgument:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kUnimplemented:
      return 405;
    case absl::StatusCode::kAborted:
    case absl::StatusCode::kAlreadyExists:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kOutOfRange:
      return 409;
    case absl::StatusCode::kResourceExhausted:
      return 429;
    case absl::StatusCode::kCancelled:
    case absl::StatusCode::kUnavailable:
      return 503;
    default:
      return 500;
  }
}

}  // namespace

absl::Status WithHttpStatus(int http_status, absl::Status status) {
  status.SetPayload(kHttpStatusKey, absl::Cord(absl::StrCat(http_status)));
  return status;
}

absl::Status WrongMethod(const std::string& allowed) {
  absl::Status status =
      absl::UnimplementedError("this path takes only " + allowed);
  status.SetPayload(kAllowKey, absl::Cord(allowed));
  return status;
}

std::string ErrorJson(const absl::Status& status) {
  const nlohmann::ordered_json json = {
      {"error", std::string(status.message())},
      {"code", absl::StatusCodeToString(status.code())}};
  // A message may quote a request, which need not be UTF-8.
  return json.dump(-1, ' ', false,
                   nlohmann::ordered_json::error_handler_t::replace);
}

std::string ErrorEvent(const absl::Status& status) {
  return absl::StrCat("event: error\ndata: ", ErrorJson(status), "\n\n");
}

HttpResponse ErrorResponse(const absl::Status& status,
                           const HttpRequest& head) {
  const bool json = head.IsForApi();
  HttpResponse response{
      json ? "application/json" : "text/plain; charset=utf-8",
      (json ? ErrorJson(status) : std::string(status.message())) + "\n",
      HttpStatusFor(status)};
  if (response.status == 429 || response.status == 503) {
    if (head.path == "/v1/events" && head.AcceptsEvents()) {
      // By the standard, an event without an id would erase the client's.
      int64_t place = 0;
      const bool resumes =
          absl::SimpleAtoi(head.Header("last-event-id"), &place);
      return {"text/event-stream",
              absl::StrCat("retry: ", 1000 * kRetrySeconds, "\n",
                           resumes ? absl::StrCat("id: ", place, "\n") : "",
                           ErrorEvent(status))};
    }
    response.headers["Retry-After"] = absl::StrCat(kRetrySeconds);
  }
  if (response.status == 401) response.headers["WWW-Authenticate"] = "Bearer";
  if (const auto allowed = status.GetPayload(kAllowKey)) {
    response.headers["Allow"] = std::string(*allowed);
  }
  return response;
}

}  // namespace bms::server
