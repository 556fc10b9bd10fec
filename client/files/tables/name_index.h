// Finds the unit or bus that a table's cell names.

#ifndef MERIT_CLIENT_FILES_TABLES_NAME_INDEX_H_
#define MERIT_CLIENT_FILES_TABLES_NAME_INDEX_H_

#include <cstddef>
#include <map>
#include <optional>
#include <string>

#include "client/files/csv_text.h"
#include "client/files/text.h"

namespace merit::files {

class NameIndex {
 public:
  // Knows each name as our CSV writes it, and as it is once a spreadsheet has dropped the
  // apostrophe.
  template <typename Messages>
  explicit NameIndex(const Messages& named) {
    for (const bool as_written : {true, false}) {
      for (int i = 0; i < named.size(); ++i) {
        const std::string name = NameOrPosition(named[i].name(), i);
        positions_.emplace(Trim(as_written ? SpreadsheetText(name) : name), i);
      }
    }
  }

  std::optional<int> Find(const std::string& text) const {
    const auto found = positions_.find(text);
    return found != positions_.end() ? std::optional(found->second) : std::nullopt;
  }

 private:
  std::map<std::string, int> positions_;
};

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_NAME_INDEX_H_
