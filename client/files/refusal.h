// How the readers refuse input. They nest deeply and stop at the first fault, so inside this
// library a refusal is an exception. The functions of read.h turn it into a status.

#ifndef MERIT_CLIENT_FILES_REFUSAL_H_
#define MERIT_CLIENT_FILES_REFUSAL_H_

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

#include "core/utf8.h"

namespace merit::files {

using utf8::Printable;
using utf8::Quoted;

class Refusal : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// "FILE, line N: what". Line 0 stands for the file as a whole.
std::string Located(std::string_view file, int line, std::string_view what);

[[noreturn]] void Refuse(std::string_view file, int line, std::string_view what);

// "1 unit", "2 units".
std::string Counted(size_t count, std::string_view noun);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_REFUSAL_H_
