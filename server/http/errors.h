// How our errors look over HTTP.

#ifndef BMS_SERVER_HTTP_ERRORS_H_
#define BMS_SERVER_HTTP_ERRORS_H_

#include <string>

#include "absl/status/status.h"
#include "server/http/message.h"

namespace bms::server {

// For where HTTP has a more exact status than the code's usual one.
absl::Status WithHttpStatus(int http_status, absl::Status status);

// `allowed` is the value of the header Allow.
absl::Status WrongMethod(const std::string& allowed);

// {"error": MESSAGE, "code": NAME}, on one line.
std::string ErrorJson(const absl::Status& status);

// The same as a server-sent event.
std::string ErrorEvent(const absl::Status& status);

// JSON below /v1/, and elsewhere plain text. A browser's EventSource gives up
// for good on any status but 200, so it gets a passing refusal as an event.
HttpResponse ErrorResponse(const absl::Status& status, const HttpRequest& head);

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_ERRORS_H_
