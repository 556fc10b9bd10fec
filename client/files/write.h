// Writes the files that the readers take back.

#ifndef MERIT_CLIENT_FILES_WRITE_H_
#define MERIT_CLIENT_FILES_WRITE_H_

#include <string>
#include <string_view>

#include "merit/v1/problem.pb.h"
#include "merit/v1/result.pb.h"

namespace merit {

// The problem as JSON, with one unit, bus or branch to a line.
std::string ProblemJson(const v1::Problem& problem);

// The schedule as CSV: a row for each period and unit, and one for each bus that sheds or spills.
// Without a schedule it is the header alone. `problem` gives the buses' names; pass an empty one
// if it is not at hand, and they are written as "#" and their position.
std::string ResultCsv(const v1::Result& result, const v1::Problem& problem);

// A CSV cell that a spreadsheet takes as text: never as a formula, a number or a date.
std::string CsvText(std::string_view text);

// The shortest decimal that reads back as the same number.
std::string ExactNumber(double value);

}  // namespace merit

#endif  // MERIT_CLIENT_FILES_WRITE_H_
