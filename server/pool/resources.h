// The cores and the memory that this process may use.

#ifndef MERIT_SERVER_POOL_RESOURCES_H_
#define MERIT_SERVER_POOL_RESOURCES_H_

#include <cstdint>
#include <optional>
#include <string>

namespace merit::serving {

// The tightest limit of this process's control groups (v1 or v2) and their parents, in cores and
// in bytes. `root` is put before every path that is read.
std::optional<double> CpuQuota(const std::string& root = "");
std::optional<double> MemoryLimit(const std::string& root = "");

// The cores that this process may run on, or its quota rounded up if that is less.
int UsableCores();
// The machine's memory, or the control group's limit if that is less.
int64_t UsableMemoryBytes();

int64_t ResidentBytes();
// Hands freed memory back to the system. Otherwise each thread's heap would stay as large as the
// largest job that it ever ran.
void ReturnFreeMemory();

}  // namespace merit::serving

#endif  // MERIT_SERVER_POOL_RESOURCES_H_
