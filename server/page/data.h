// The page's routes for streams and events. web/api.js gives the types of the
// answers.

#ifndef BMS_SERVER_PAGE_DATA_H_
#define BMS_SERVER_PAGE_DATA_H_

#include <string>

#include "absl/status/statusor.h"
#include "server/engine/engine.h"
#include "server/http/message.h"

namespace bms::server {

// ?name= : a stream with its states, and its calibration.
absl::StatusOr<std::string> StatusJson(Engine& engine,
                                       const HttpRequest& request);

// ?stream=&warnings=&changes_only=&page_token= : a page of events, newest
// first, of one stream or of all.
absl::StatusOr<std::string> EventsJson(Engine& engine,
                                       const HttpRequest& request);

// ?cursor= : an event with the readings around it.
absl::StatusOr<std::string> EventJson(Engine& engine,
                                      const HttpRequest& request);

// The next two serve programs that were written against the page of a release.

// ?prefix= : the first streams in order of name.
absl::StatusOr<std::string> StreamsJson(Engine& engine,
                                        const HttpRequest& request);

// ?name=&last= : a stream, its calibration, and its course and events over its
// last so many readings.
absl::StatusOr<std::string> StreamJson(Engine& engine,
                                       const HttpRequest& request);

}  // namespace bms::server

#endif  // BMS_SERVER_PAGE_DATA_H_
