// How numbers and users' names appear in refusals and explanations.

#ifndef MERIT_CORE_MODEL_WORDING_H_
#define MERIT_CORE_MODEL_WORDING_H_

#include <string>
#include <vector>

namespace merit {

std::string NumberText(double value);
// Such as "12.5 MW", without rounding noise.
std::string MwText(double mw);
// In quotes, cut short if it is long, and with control characters escaped.
std::string Quoted(const std::string& name);
// Such as "a", "b" and "c"; a long list ends with how many more there are.
std::string QuotedList(const std::vector<std::string>& names);
// The name, or "#" and the position counted from 1.
std::string NameOrPosition(const std::string& name, int index);

}  // namespace merit

#endif  // MERIT_CORE_MODEL_WORDING_H_
