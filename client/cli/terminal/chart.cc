#include "client/cli/terminal/chart.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/terminal/figures.h"

namespace merit::cli {
namespace {

// A Braille character is 2 × 4 dots; these are their bits, from the top.
constexpr int kDotBits[2][4] = {{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}};

struct Cell {
  int dots = 0;
  bool has_cost = false;
};

using Canvas = std::vector<std::vector<Cell>>;
using Series = std::optional<double> Standing::*;

// What held at the end of each of `count` equal steps of time.
std::vector<Standing> Resample(const std::vector<Standing>& history, int count) {
  std::vector<Standing> samples(count);
  size_t next = 0;
  for (int x = 0; x < count; ++x) {
    const double until = history.back().seconds * (static_cast<double>(x + 1) / count);
    while (next < history.size() && history[next].seconds <= until) ++next;
    if (next > 0) samples[x] = history[next - 1];
  }
  return samples;
}

// What a series held a little after it began. Its first values are often so far off that they
// would flatten the rest.
std::optional<double> EarlyValue(const std::vector<Standing>& samples, Series series) {
  const auto first = std::find_if(samples.begin(), samples.end(),
                                  [series](const Standing& s) { return (s.*series).has_value(); });
  if (first == samples.end()) return std::nullopt;
  return first[(samples.end() - first) / 25].*series;
}

void Plot(const std::vector<Standing>& samples, Series series, double low, double high,
          Canvas& canvas) {
  const int bottom = 4 * static_cast<int>(canvas.size()) - 1;
  std::optional<int> previous;
  for (size_t x = 0; x < samples.size(); ++x) {
    const std::optional<double> value = samples[x].*series;
    if (!value || !(*value >= low && *value <= high)) continue;
    const int y = static_cast<int>(std::lround((high - *value) / (high - low) * bottom));
    const int from = previous.value_or(y);
    for (int dot = std::min(from, y); dot <= std::max(from, y); ++dot) {
      Cell& cell = canvas[dot / 4][x / 2];
      cell.dots |= kDotBits[x % 2][dot % 4];
      cell.has_cost |= series == &Standing::cost;
    }
    previous = y;
  }
}

std::string Mark(const Cell& cell, const Screen& screen) {
  if (cell.dots == 0) return " ";
  const std::string braille = {'\xe2', static_cast<char>(0xa0 | cell.dots >> 6),
                               static_cast<char>(0x80 | (cell.dots & 0x3f))};
  const std::string plain = cell.has_cost ? "*" : ".";
  return Paint(screen, cell.has_cost ? Style::kCyan : Style::kYellow,
               screen.unicode ? braille : plain);
}

}  // namespace

std::vector<std::string> DrawConvergence(const std::vector<Standing>& history,
                                         const Screen& screen) {
  constexpr int kLabelWidth = 15;
  const int columns = std::min(screen.columns, 100) - kLabelWidth - 3;
  const int rows = std::min(screen.rows - 6, 13);
  if (history.empty() || columns < 30 || rows < 4) return {};
  const Standing& now = history.back();
  if (!now.cost && !now.bound) return {};

  const std::vector<Standing> samples = Resample(history, 2 * columns);
  const double lowest = now.bound ? *now.bound : *now.cost;
  double low = EarlyValue(samples, &Standing::bound).value_or(lowest);
  double high = EarlyValue(samples, &Standing::cost).value_or(lowest);
  if (!std::isfinite(high - low)) return {};
  const double margin = std::max(0.01 + 1e-7 * std::abs(high) - (high - low), 0.0) / 2;
  low -= margin;
  high += margin;
  Canvas canvas(rows, std::vector<Cell>(columns));
  Plot(samples, &Standing::bound, low, high, canvas);
  Plot(samples, &Standing::cost, low, high, canvas);

  std::vector<std::string> lines;
  for (int row = 0; row < rows; ++row) {
    const bool labelled = row == 0 || row == rows - 1 || 2 * row == rows - 1;
    const double value = high - (high - low) * row / (rows - 1);
    std::string label = labelled ? Fixed(value, high - low < 100 ? 2 : 0) + " $" : "";
    if (label.size() > kLabelWidth) label = absl::StrFormat("%.6g $", value);
    std::string line = absl::StrFormat("%*s %s", kLabelWidth, label, screen.unicode ? "│" : "|");
    for (const Cell& cell : canvas[row]) line += Mark(cell, screen);
    lines.push_back(line);
  }
  const std::string end = Elapsed(now.seconds);
  const std::string legend =
      absl::StrCat(Mark({0x12, true}, screen), " cost  ", Mark({0x12, false}, screen), " bound");
  constexpr int kLegendWidth = 15;
  const int space = columns - 1 - kLegendWidth - static_cast<int>(end.size());
  lines.push_back(absl::StrFormat("%*s0%*s%s%*s%s", kLabelWidth + 2, "", space / 2, "", legend,
                                  space - space / 2, "", end));
  return lines;
}

}  // namespace merit::cli
