#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "client/cli/terminal/chart.h"
#include "client/cli/terminal/figures.h"
#include "client/cli/terminal/table.h"
#include "client/cli/terminal/text.h"

namespace merit::cli {
namespace {

using testing::HasSubstr;

TEST(Printable, SpellsOutWhatATerminalWouldObey) {
  EXPECT_EQ(Printable("a\x1b[2J\r\n\t\x7f"), "a\\x1b[2J\\r\\n\\t\\x7f");
  EXPECT_EQ(Printable(std::string("a\0b", 3)), "a\\x00b");
  EXPECT_EQ(Printable("\xc2\x9b"), "\\u009b");
  EXPECT_EQ(Printable(std::string{'\xe2', '\x80', '\xae'}), "\\u202e");
  EXPECT_EQ(Printable("\x9b\xe6\x9d"), "\\x9b\\xe6\\x9d");
  EXPECT_EQ(Printable("Jänschwalde 東京"), "Jänschwalde 東京");
}

TEST(Shorten, KeepsBothEndsAndWholeCharacters) {
  EXPECT_EQ(Shorten("north-station-unit-12", 12), "north...t-12");
  EXPECT_EQ(Shorten("東京電力一号機", 10), "東京...機");
  EXPECT_EQ(Shorten("short", 5), "short");
}

TEST(DidYouMean, OffersOnlyWhatIsNear) {
  const std::vector<std::string> names = {"solve", "check", "sinha-13-1800", "sinha-13-2520"};
  EXPECT_EQ(DidYouMean("slove", names), "; did you mean \"solve\"?");
  EXPECT_EQ(DidYouMean("Sinha13", names), "; did you mean \"sinha-13-1800\" or \"sinha-13-2520\"?");
  EXPECT_EQ(DidYouMean("frobnicate", names), "");
  EXPECT_EQ(DidYouMean("", names), "");
}

TEST(Figures, ReadAsADispatcherWritesThem) {
  EXPECT_EQ(Fixed(-1234567.891, 2), "-1,234,567.89");
  EXPECT_EQ(Fixed(999.999, 2), "1,000.00");
  EXPECT_EQ(Fixed(-1e-9, 2), "0.00");
  EXPECT_EQ(Signed(1e-9, 2), "0.00");
  EXPECT_EQ(Amount(10500), "10,500");
  EXPECT_EQ(Amount(6.4e-5), "6.4e-05");
  EXPECT_EQ(Percent(0.0085), "0.85%");
  EXPECT_EQ(Percent(1.2e-5), "0.0012%");
  EXPECT_EQ(Percent(9.99e-5), "0.010%");
  EXPECT_EQ(Elapsed(200), "3 min 20 s");
  EXPECT_EQ(Ranges({1, 2, 3, 7, 9, 10}), "1-3, 7, 9-10");
}

TEST(Table, AlignsWideAndCombiningCharactersAndDropsEmptyColumns) {
  const Table table{{{"Unit", "", Column::Kind::kName}, {"Unused"}, {"MW"}},
                    {{"東京電", "", "1"}, {"e\u0301", "", "250"}}};
  EXPECT_EQ(Render(table, {}),
            "Unit     MW\n"
            "-----------\n"
            "東京電    1\n"
            "e\u0301       250\n");
}

TEST(Table, ContinuesBelowWhereTheScreenIsNarrow) {
  const Table table{{{"T"}, {"first"}, {"second"}}, {{"1", "10", "20"}}};
  EXPECT_EQ(Render(table, {.columns = 12}),
            "T  first\n--------\n1     10\n\n"
            "T  second\n---------\n1      20\n");
}

TEST(Chart, DrawsTheCostAboveTheBoundWithinTheScreen) {
  const Screen screen{.columns = 60, .rows = 24};
  const std::vector<std::string> lines =
      DrawConvergence({{0, 2000, 1000}, {1, 1600, 1400}, {2, 1600, 1400}}, screen);
  ASSERT_EQ(lines.size(), 14);
  EXPECT_THAT(lines[0], HasSubstr("2,000 $ |*****"));
  EXPECT_THAT(lines[12], HasSubstr("1,000 $ |....."));
  for (const std::string& line : lines) EXPECT_LT(DisplayWidth(line), screen.columns);
}

TEST(Chart, CopesWithNoFiguresAndWithNoSpread) {
  EXPECT_TRUE(DrawConvergence({{1, std::nullopt, std::nullopt}}, {}).empty());
  EXPECT_THAT(DrawConvergence({{0, 5, 5}}, {})[6], HasSubstr("5.00 $ |***"));
}

}  // namespace
}  // namespace merit::cli
