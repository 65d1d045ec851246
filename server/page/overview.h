// The streams that the page opens on.

#ifndef BMS_SERVER_PAGE_OVERVIEW_H_
#define BMS_SERVER_PAGE_OVERVIEW_H_

#include <string>

#include "absl/status/statusor.h"
#include "server/engine/engine.h"
#include "server/http/message.h"
#include "server/page/census.h"

namespace bms::server {

// ?find=&state=&skip= : how many streams with this in their names are in each
// state, and the most urgent of those in `state`, each with a small plot.
absl::StatusOr<std::string> OverviewJson(Engine& engine, Census& census,
                                         const HttpRequest& request);

}  // namespace bms::server

#endif  // BMS_SERVER_PAGE_OVERVIEW_H_
