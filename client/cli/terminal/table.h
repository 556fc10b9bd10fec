#ifndef MERIT_CLIENT_CLI_TERMINAL_TABLE_H_
#define MERIT_CLIENT_CLI_TERMINAL_TABLE_H_

#include <string>
#include <vector>

#include "client/cli/terminal/screen.h"

namespace merit::cli {

struct Column {
  enum class Kind {
    kFigure,  // On the right.
    kText,    // On the left.
    kName,    // On the left, and shortened where the table would not fit.
  };
  std::string heading;
  // A second line of heading, such as "MW".
  std::string unit;
  Kind kind = Kind::kFigure;
};

// Cells may hold anyone's text. A column whose cells are all empty is left out.
struct Table {
  std::vector<Column> columns;
  std::vector<std::vector<std::string>> rows;
  // An optional last row, under a rule.
  std::vector<std::string> total;
};

// Where it is wider than the screen, the table continues below, repeating its first column.
std::string Render(const Table& table, const Screen& screen);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_TERMINAL_TABLE_H_
