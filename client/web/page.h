// Puts a view's bundled script and styles, and its data, into one HTML page.

#ifndef MERIT_CLIENT_WEB_PAGE_H_
#define MERIT_CLIENT_WEB_PAGE_H_

#include <string>
#include <string_view>

namespace merit {

// The page's Content-Security-Policy lets only its own script and styles run, and loads nothing.
std::string ReportPage(std::string_view data_json);

// The same, except that it may call the server that it came from.
std::string MonitorPage();

}  // namespace merit

#endif  // MERIT_CLIENT_WEB_PAGE_H_
