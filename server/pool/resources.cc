#include "server/pool/resources.h"

#include <malloc.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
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

std::optional<double> MemoryOfGroup(const std::string& folder) {
  for (const char* file : {"/memory.max", "/memory.limit_in_bytes"}) {
    double bytes = 0;
    if (std::ifstream(folder + file) >> bytes) return bytes;
  }
  return std::nullopt;
}

// Version 1 mounts joint controllers under all their names, in an order that need not be the one
// that the kernel lists, and usually links each single name to that.
std::vector<std::string> MountsOf(const std::string& controllers, const std::string& wanted) {
  if (controllers.empty()) return {""};
  std::vector<std::string> names = absl::StrSplit(controllers, ',');
  if (std::count(names.begin(), names.end(), wanted) == 0) return {};
  return {controllers, absl::StrJoin(names.rbegin(), names.rend(), ","), wanted};
}

std::optional<double> Tightest(const std::string& root, const std::string& controller,
                               std::optional<double> (*read)(const std::string& folder)) {
  std::optional<double> tightest;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    for (const std::string& mount : MountsOf(fields[1], controller)) {
      // In a container the group's own folder may be mounted as the top one, so all are tried.
      for (std::string path = fields[2];; path.resize(path.rfind('/'))) {
        const std::optional<double> limit =
            read(absl::StrCat(root, "/sys/fs/cgroup/", mount, path));
        if (limit && (!tightest || *limit < *tightest)) tightest = limit;
        if (!absl::StrContains(path, '/')) break;
      }
    }
  }
  return tightest;
}

}  // namespace

std::optional<double> CpuQuota(const std::string& root) {
  return Tightest(root, "cpu", QuotaOfGroup);
}

std::optional<double> MemoryLimit(const std::string& root) {
  return Tightest(root, "memory", MemoryOfGroup);
}

int UsableCores() {
  cpu_set_t allowed;
  double cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : static_cast<int>(std::thread::hardware_concurrency());
  if (const std::optional<double> quota = CpuQuota()) cores = std::min(cores, std::ceil(*quota));
  return std::max(1, static_cast<int>(cores));
}

int64_t UsableMemoryBytes() {
  const auto machine = static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  return static_cast<int64_t>(std::min(machine, MemoryLimit().value_or(machine)));
}

int64_t ResidentBytes() {
  int64_t size_pages = 0;
  int64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> size_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

void ReturnFreeMemory() { malloc_trim(0); }

}  // namespace merit::serving
