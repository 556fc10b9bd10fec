#include <cstdio>
#include <string>

#include "server/daemon/daemon.h"

int main(int argc, char** argv) {
  const auto options = merit::serving::ParseFlags(argc, argv);
  if (!options.ok()) {
    const std::string complaint(options.status().message());
    std::fprintf(stderr, "meritd: %s\nSee meritd --help.\n", complaint.c_str());
    return 2;
  }
  return options->has_value() ? merit::serving::RunDaemon(**options) : 0;
}
