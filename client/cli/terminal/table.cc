#include "client/cli/terminal/table.h"

#include <algorithm>

#include "client/cli/terminal/text.h"

namespace merit::cli {
namespace {

constexpr int kGutter = 2;
constexpr int kLongestName = 48;
constexpr int kShortestName = 20;

struct Placed {
  size_t index = 0;
  int width = 0;
  Column::Kind kind = Column::Kind::kFigure;
};

using Layout = std::vector<Placed>;

int Width(const Layout& layout) {
  int width = -kGutter;
  for (const Placed& column : layout) width += kGutter + column.width;
  return width;
}

Layout Measure(const Table& table, int available) {
  Layout layout;
  for (size_t i = 0; i < table.columns.size(); ++i) {
    const Column& column = table.columns[i];
    int width = 0;
    for (const auto& row : table.rows) width = std::max(width, DisplayWidth(Printable(row[i])));
    if (width == 0) continue;
    if (!table.total.empty()) width = std::max(width, DisplayWidth(table.total[i]));
    if (column.kind == Column::Kind::kName) width = std::min(width, kLongestName);
    const int heading = std::min(DisplayWidth(Printable(column.heading)), kLongestName);
    layout.push_back({i, std::max({width, heading, DisplayWidth(column.unit)}), column.kind});
  }
  Layout squeezed = layout;
  for (int longest = kLongestName; longest >= kShortestName; --longest) {
    for (Placed& column : squeezed) {
      if (column.kind == Column::Kind::kName) column.width = std::min(column.width, longest);
    }
    if (Width(squeezed) <= available) return squeezed;
  }
  return layout;
}

std::string Line(const Layout& layout, const std::vector<std::string>& cells) {
  std::string line;
  for (const Placed& column : layout) {
    const std::string text = Shorten(Printable(cells[column.index]), column.width);
    const std::string padding(std::max(column.width - DisplayWidth(text), 0), ' ');
    line += column.kind == Column::Kind::kFigure ? padding + text : text + padding;
    line.append(kGutter, ' ');
  }
  line.erase(line.find_last_not_of(' ') + 1);
  return line;
}

std::string Block(const Table& table, const Layout& layout, const Screen& screen) {
  std::vector<std::string> headings;
  std::vector<std::string> units;
  for (const Column& column : table.columns) {
    headings.push_back(column.heading);
    units.push_back(column.unit);
  }
  std::string rule;
  for (int i = std::min(Width(layout), screen.columns); i > 0; --i) {
    rule += screen.unicode ? "─" : "-";
  }
  rule = Paint(screen, Style::kDim, rule) + "\n";

  std::string text = Paint(screen, Style::kBold, Line(layout, headings)) + "\n";
  if (const std::string line = Line(layout, units); !line.empty()) text += line + "\n";
  text += rule;
  for (const auto& row : table.rows) text += Line(layout, row) + "\n";
  if (!table.total.empty()) text += rule + Line(layout, table.total) + "\n";
  return text;
}

}  // namespace

std::string Render(const Table& table, const Screen& screen) {
  const Layout layout = Measure(table, screen.columns);
  if (layout.empty()) return "";
  std::string text;
  Layout block;
  for (const Placed& column : layout) {
    // Text may run past the edge: it is of no use apart from its figures.
    const bool overflows = Width(block) + kGutter + column.width > screen.columns;
    if (block.size() > 1 && overflows && column.kind == Column::Kind::kFigure) {
      text += Block(table, block, screen) + "\n";
      block.resize(1);
    }
    block.push_back(column);
  }
  return text + Block(table, block, screen);
}

}  // namespace merit::cli
