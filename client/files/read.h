// Reads problems and schedules from users' files. The format is told from the content.
// An error or warning begins with the file's name and line. It may quote the file, with control
// characters escaped. Every error means bad input.

#ifndef MERIT_CLIENT_FILES_READ_H_
#define MERIT_CLIENT_FILES_READ_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/files/read_options.h"
#include "merit/v1/options.pb.h"
#include "merit/v1/problem.pb.h"

namespace merit {

inline constexpr size_t kMaxFileMebibytes = 256;
// A result holds a figure or more for each unit and period.
inline constexpr size_t kMaxScheduleMebibytes = 1024;

// A file's bytes, and its name for messages.
struct Source {
  std::string name;
  std::string bytes;
  std::string sheet;          // Of a workbook. If empty, the one sheet that fits is read.
  std::vector<Source> files;  // Of a folder. Only those that are CSV have their bytes.
};

// The path "-" is standard input, and "BOOK.xlsx#SHEET" is one sheet of a workbook. A folder must
// hold a CSV file.
absl::StatusOr<Source> LoadSource(const std::string& path,
                                  size_t max_mebibytes = kMaxFileMebibytes);

// Reads JSON, text-proto, a MATPOWER or PGLib case or a unit table, then applies the options. For a
// built-in case, pass its name and its JSON. The problem is not validated. From the JSON body of a
// request it also takes the solver's options, if given a place for them.
absl::StatusOr<v1::Problem> ReadProblem(const Source& source, const ReadOptions& options,
                                        Warnings& warnings, v1::Options* solver_options = nullptr);

// Reads a schedule for `problem`: a result or a `Schedule` as JSON or text-proto, a JSON matrix of
// MW or an object with one as `schedule_mw`, or a table. Where the file names its units, they are
// put in the problem's order.
absl::StatusOr<v1::Schedule> ReadSchedule(const Source& source, const v1::Problem& problem,
                                          const ReadOptions& options, Warnings& warnings);

}  // namespace merit

#endif  // MERIT_CLIENT_FILES_READ_H_
