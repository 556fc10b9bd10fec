// Numbers, written for people.

#ifndef MERIT_CLIENT_CLI_TERMINAL_FIGURES_H_
#define MERIT_CLIENT_CLI_TERMINAL_FIGURES_H_

#include <cstdint>
#include <string>
#include <vector>

namespace merit::cli {

// "10,500.00", and never "-0.00".
std::string Fixed(double value, int decimals);

// The same, or nothing without a value.
std::string FixedIf(bool has_value, double value, int decimals);
std::string UnlessZero(double value, int decimals);

// One value, or the range of several as "5 to 20". Empty without values.
std::string FixedRange(const std::vector<double>& values, int decimals);

// As `Fixed`, with "+" before a positive value.
std::string Signed(double value, int decimals);

// Up to three decimals, as in "283.4"; a smaller amount keeps two digits, as in "6.4e-05".
std::string Amount(double value);

// Cents from 100,000 up, and below that the four decimals that papers compare.
int CostDecimals(double cost);
std::string Cost(double cost);

// A ratio as "0.85%", "0.0012%" or "0%".
std::string Percent(double ratio);

// "0.42 ms", "1.25 s", "3 min 20 s".
std::string Elapsed(double seconds);

// "1 unit", "1,000 units".
std::string Counted(int64_t count, const std::string& one, const std::string& many = "");

// Rising numbers as "1-3, 7".
std::string Ranges(const std::vector<int>& numbers);

// As `Result.gap` defines it.
double RelativeGap(double cost, double lower_bound);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_TERMINAL_FIGURES_H_
