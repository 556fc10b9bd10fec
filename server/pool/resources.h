#ifndef MERIT_SERVER_POOL_RESOURCES_H_
#define MERIT_SERVER_POOL_RESOURCES_H_

#include <optional>
#include <string>

namespace merit::serving {

// The tightest CPU quota, in cores, of this process's control groups (v1 or v2) and their parents.
// `root` is put before every path that is read.
std::optional<double> CpuQuota(const std::string& root = "");

// The cores that this process may run on, or its quota rounded up if that is less.
int UsableCores();

}  // namespace merit::serving

#endif  // MERIT_SERVER_POOL_RESOURCES_H_
