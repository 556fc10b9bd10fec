#include "client/files/refusal.h"

#include "absl/strings/str_cat.h"

namespace merit::files {

std::string Located(std::string_view file, int line, std::string_view what) {
  return Printable(file) + (line > 0 ? absl::StrCat(", line ", line) : "") + ": " + Printable(what);
}

void Refuse(std::string_view file, int line, std::string_view what) {
  throw Refusal(Located(file, line, what));
}

std::string Counted(size_t count, std::string_view noun) {
  return absl::StrCat(count, " ", std::string(noun), count == 1 ? "" : "s");
}

}  // namespace merit::files
