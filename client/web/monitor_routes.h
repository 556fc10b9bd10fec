// What the monitor answers over HTTP. Only its own page is meant to call these:
//
//   GET  /                             the page
//   GET  /api/jobs                     each replica's jobs, or why it gave none
//   GET  /api/watch?replica=N&job=ID   server-sent `accepted`, `progress`…, `result` or `failure`
//   POST /api/cancel?replica=N&job=ID

#ifndef MERIT_CLIENT_WEB_MONITOR_ROUTES_H_
#define MERIT_CLIENT_WEB_MONITOR_ROUTES_H_

#include <stop_token>

#include "client/client.h"

namespace httplib {
class Server;
}

namespace merit {

// A request of `stop` ends the calls in flight.
void AddMonitorRoutes(httplib::Server& server, const Client& client, const std::stop_token& stop);

}  // namespace merit

#endif  // MERIT_CLIENT_WEB_MONITOR_ROUTES_H_
