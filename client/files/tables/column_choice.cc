#include "client/files/tables/column_choice.h"

#include <fnmatch.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/files/text.h"

namespace merit::files {
namespace {

bool IsPattern(const ColumnChoice& choice) { return choice.heading.find('*') != std::string::npos; }

std::string Position(size_t index) { return absl::StrCat("#", index + 1); }

}  // namespace

std::string FieldOf(const ColumnChoice& choice) { return Heading(choice.field).name; }

bool IsForUnits(const ColumnChoice& choice) {
  return FieldOf(choice) != "ignore" && !IsOneOf(FieldOf(choice), kLoadFields);
}

bool Names(const ColumnChoice& choice, const Heading& heading) {
  if (heading.key.empty()) return false;
  if (!IsPattern(choice)) {
    const std::string key = HeadingKey(choice.heading);
    return key == heading.key || (!key.empty() && key == heading.name);
  }
  std::string pattern;
  for (std::string_view rest = choice.heading; !rest.empty();) {
    pattern += HeadingKey(TakeWhile(rest, [](char c) { return c != '*'; }));
    if (Take(rest, "*")) pattern += '*';
  }
  return fnmatch(pattern.c_str(), heading.key.c_str(), 0) == 0;
}

std::vector<size_t> ColumnsNamed(const ColumnChoice& choice, const std::vector<Heading>& headings) {
  std::vector<size_t> exact;
  std::vector<size_t> alike;
  for (size_t i = 0; i < headings.size(); ++i) {
    if (headings[i].text == choice.heading || Position(i) == choice.heading) exact.push_back(i);
    if (!choice.heading.starts_with('#') && Names(choice, headings[i])) alike.push_back(i);
  }
  return exact.empty() ? alike : exact;
}

std::vector<size_t> RequireColumns(const ColumnChoice& choice, const std::vector<Heading>& headings,
                                   const Table& table, int line) {
  std::vector<size_t> columns = ColumnsNamed(choice, headings);
  if (columns.empty()) {
    throw WrongKindOfTable(table, line,
                           absl::StrCat("--column names ", Quoted(choice.heading),
                                        ", but the headings are ", ListOf(headings)));
  }
  if (columns.size() > 1 && !IsPattern(choice)) {
    Refuse(table.file, line,
           absl::StrCat("several columns are headed ", Quoted(choice.heading),
                        "; name one by its position, as in ",
                        ColumnFlag(choice.field, "", columns[0])));
  }
  return columns;
}

std::vector<bool> Ignored(const ReadOptions& options, const std::vector<Heading>& headings,
                          bool with_patterns) {
  std::vector<bool> ignored(headings.size());
  for (const ColumnChoice& choice : options.columns) {
    if (FieldOf(choice) != "ignore" || (IsPattern(choice) && !with_patterns)) continue;
    for (const size_t column : ColumnsNamed(choice, headings)) ignored[column] = true;
  }
  return ignored;
}

std::string ColumnFlag(std::string_view field, std::string_view heading, size_t index) {
  const bool can_be_typed = !heading.empty() && heading.size() <= 80 && heading[0] != '#' &&
                            heading.find_first_of("'*") == std::string_view::npos &&
                            Printable(heading) == heading;
  const std::string value =
      std::string(field) + "=" + (can_be_typed ? std::string(heading) : Position(index));
  const bool is_plain = std::all_of(value.begin(), value.end(), [](char c) {
    return IsLetter(c) || IsDigit(c) || c == '_' || c == '=';
  });
  return is_plain ? "--column " + value : "--column '" + value + "'";
}

std::string ListOf(const std::vector<Heading>& headings) {
  constexpr size_t kMaxBytes = 700;
  std::string list;
  for (size_t i = 0; i < headings.size(); ++i) {
    if (list.size() > kMaxBytes) return absl::StrCat(list, " and ", headings.size() - i, " more");
    if (!headings[i].text.empty()) list += (list.empty() ? "" : ", ") + Quoted(headings[i].text);
  }
  return list.empty() ? "missing" : list;
}

}  // namespace merit::files
