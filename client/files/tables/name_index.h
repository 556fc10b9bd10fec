// Finds the unit or bus that a table's cell names.

#ifndef MERIT_CLIENT_FILES_TABLES_NAME_INDEX_H_
#define MERIT_CLIENT_FILES_TABLES_NAME_INDEX_H_

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "client/files/csv_text.h"
#include "client/files/text.h"

namespace merit::files {

class NameIndex {
 public:
  // Knows each name as our CSV writes it, and as it is once a spreadsheet has dropped the
  // apostrophe. Spaces around a name count only where they tell it from another.
  template <typename Messages>
  explicit NameIndex(const Messages& named, std::string_view prefix = "") {
    for (const bool trimmed : {false, true}) {
      for (const bool as_written : {true, false}) {
        for (int i = 0; i < named.size(); ++i) {
          std::string name = std::string(prefix) + NameOrPosition(named[i].name(), i);
          if (as_written) name = SpreadsheetText(name);
          positions_.emplace(trimmed ? Trim(name) : name, i);
        }
      }
    }
  }

  std::optional<int> Find(std::string_view text) const {
    auto found = positions_.find(text);
    if (found == positions_.end() && !Trim(text).empty()) found = positions_.find(Trim(text));
    return found != positions_.end() && !text.empty() ? std::optional(found->second) : std::nullopt;
  }

 private:
  std::map<std::string, int, std::less<>> positions_;
};

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_NAME_INDEX_H_
