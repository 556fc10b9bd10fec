#include "server/pool/resources.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"

namespace merit::serving {
namespace {

// "max" (v2) does not parse and -1 (v1) is not positive; both mean no quota.
std::optional<double> QuotaOfGroup(const std::string& folder) {
  double quota_us = 0;
  double period_us = 0;
  if (!(std::ifstream(folder + "/cpu.max") >> quota_us >> period_us)) {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota_us;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period_us;
  }
  if (!(quota_us > 0 && period_us > 0)) return std::nullopt;
  return quota_us / period_us;
}

}  // namespace

std::optional<double> CpuQuota(const std::string& root) {
  std::optional<double> tightest;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    const std::string& controllers = fields[1];
    if (!controllers.empty() && !absl::StrContains("," + controllers + ",", ",cpu,")) continue;
    const std::string mount = root + "/sys/fs/cgroup/" + controllers;
    // In a container the group's own folder may be mounted as the top one, so all are tried.
    for (std::string path = fields[2];; path.resize(path.rfind('/'))) {
      const std::optional<double> quota = QuotaOfGroup(mount + path);
      if (quota && (!tightest || *quota < *tightest)) tightest = quota;
      if (!absl::StrContains(path, '/')) break;
    }
  }
  return tightest;
}

int UsableCores() {
  cpu_set_t allowed;
  double cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : static_cast<int>(std::thread::hardware_concurrency());
  if (const std::optional<double> quota = CpuQuota()) cores = std::min(cores, std::ceil(*quota));
  return std::max(1, static_cast<int>(cores));
}

}  // namespace merit::serving
