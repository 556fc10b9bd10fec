// Problems for tests, which run from the project's root.

#ifndef MERIT_TESTS_SUPPORT_PROBLEMS_H_
#define MERIT_TESTS_SUPPORT_PROBLEMS_H_

#include <string>

#include "merit/v1/options.pb.h"
#include "merit/v1/problem.pb.h"

namespace merit {

// Each of these throws on bad input, which fails the test.
v1::Problem ProblemFromText(const std::string& text_proto);
v1::Options OptionsFromText(const std::string& text_proto);
v1::Schedule ScheduleFromText(const std::string& text_proto);
v1::Problem ProblemFromFile(const std::string& json_path);
// By its key in tests/data/expected.json, such as "single-period/wood-3-850".
v1::Problem LoadCase(const std::string& key);

}  // namespace merit

#endif  // MERIT_TESTS_SUPPORT_PROBLEMS_H_
