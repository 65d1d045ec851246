// The read-only live page.

#ifndef BMS_SERVER_PAGE_PAGE_H_
#define BMS_SERVER_PAGE_PAGE_H_

#include "server/engine/engine.h"
#include "server/http/http_server.h"

namespace bms::server {

// Serves it at / and under /page/. `http` must be stopped before `engine` ends.
void AddPage(HttpServer& http, Engine& engine);

}  // namespace bms::server

#endif  // BMS_SERVER_PAGE_PAGE_H_
