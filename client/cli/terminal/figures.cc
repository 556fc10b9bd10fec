#include "client/cli/terminal/figures.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace merit::cli {

std::string Fixed(double value, int decimals) {
  if (!(std::abs(value) < 1e15)) return absl::StrFormat("%.6g", value);
  std::string digits = absl::StrFormat("%.*f", decimals, std::abs(value));
  const bool is_zero = digits.find_first_not_of("0.") == std::string::npos;
  for (size_t end = std::min(digits.find('.'), digits.size()); end > 3; end -= 3) {
    digits.insert(end - 3, 1, ',');
  }
  return absl::StrCat(value < 0 && !is_zero ? "-" : "", digits);
}

std::string FixedIf(bool has_value, double value, int decimals) {
  return has_value ? Fixed(value, decimals) : "";
}

std::string UnlessZero(double value, int decimals) { return FixedIf(value != 0, value, decimals); }

std::string FixedRange(const std::vector<double>& values, int decimals) {
  if (values.empty()) return "";
  const std::string low = Fixed(std::ranges::min(values), decimals);
  const std::string high = Fixed(std::ranges::max(values), decimals);
  return low == high ? low : absl::StrCat(low, " to ", high);
}

std::string Signed(double value, int decimals) {
  const std::string text = Fixed(value, decimals);
  return value > 0 && text != Fixed(0, decimals) ? "+" + text : text;
}

std::string Amount(double value) {
  if (value != 0 && std::abs(value) < 0.01) return absl::StrFormat("%.2g", value);
  std::string text = Fixed(value, 3);
  if (text.find_first_of("en") != std::string::npos) return text;
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

int CostDecimals(double cost) { return std::abs(cost) < 1e5 ? 4 : 2; }

std::string Cost(double cost) { return Fixed(cost, CostDecimals(cost)); }

std::string Percent(double ratio) {
  const double percent = 100 * ratio;
  // Less than this is the rounding of a sum of costs.
  if (std::abs(ratio) < 1e-12) return "0%";
  if (std::abs(percent) < 1e-6) return absl::StrFormat("%.0e%%", percent);
  if (!(std::abs(percent) < 0.1)) return Fixed(percent, 2) + "%";
  // Two significant digits, of the value as it will be rounded.
  const double exponent = std::floor(std::log10(std::abs(percent) / 0.995));
  return Fixed(percent, 1 - static_cast<int>(exponent)) + "%";
}

std::string Elapsed(double seconds) {
  if (seconds < 0.01) return absl::StrFormat("%.2f ms", 1000 * seconds);
  if (seconds < 0.1) return absl::StrFormat("%.1f ms", 1000 * seconds);
  if (seconds < 60) return absl::StrFormat("%.2f s", seconds);
  const double minutes = std::floor(seconds / 60);
  if (minutes < 60)
    return absl::StrFormat("%.0f min %.0f s", minutes, std::floor(seconds) - 60 * minutes);
  return absl::StrFormat("%.0f h %.0f min", std::floor(minutes / 60), std::fmod(minutes, 60));
}

std::string Counted(int64_t count, const std::string& one, const std::string& many) {
  const std::string plural = many.empty() ? one + "s" : many;
  return absl::StrCat(Fixed(static_cast<double>(count), 0), " ", count == 1 ? one : plural);
}

std::string Ranges(const std::vector<int>& numbers) {
  std::string text;
  for (size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    absl::StrAppend(&text, first == 0 ? "" : ", ", numbers[first]);
    if (last > first) absl::StrAppend(&text, "-", numbers[last]);
  }
  return text;
}

double RelativeGap(double cost, double lower_bound) {
  return (cost - lower_bound) / std::max(1.0, std::abs(cost));
}

}  // namespace merit::cli
