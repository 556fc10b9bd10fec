#include "core/linear/cholesky.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <set>
#include <stop_token>
#include <vector>

#include "core/model/duality.h"
#include "tests/support/seeds.h"

namespace merit::linear {
namespace {

// Mostly short columns, with a few long ones that make large fronts.
SparseMatrix RandomMatrix(int rows, int columns, std::mt19937& random) {
  SparseMatrix matrix = {.rows = rows};
  for (int j = 0; j < columns; ++j) {
    std::set<int> entries;
    const int length = random() % 30 == 0 ? rows / 2 : 1 + static_cast<int>(random() % 3);
    for (int k = 0; k < length; ++k) entries.insert(static_cast<int>(random() % rows));
    for (const int row : entries) matrix.Add(row, std::uniform_real_distribution(0.5, 2.0)(random));
    matrix.EndColumn();
  }
  return matrix;
}

std::vector<double> Multiply(const SparseMatrix& matrix, const std::vector<double>& x) {
  std::vector<double> columns(matrix.columns());
  std::vector<double> product(matrix.rows);
  matrix.MultiplyTransposed(x, columns);
  matrix.AddProduct(columns, product);
  return product;
}

TEST(Cholesky, SolvesRandomSystemsSingularOrNot) {
  for (int seed = 0; seed < Seeds(60); ++seed) {
    std::mt19937 random(seed);
    const int rows = 1 + static_cast<int>(random() % 250);
    const SparseMatrix matrix = RandomMatrix(rows, seed % 2 == 0 ? 3 * rows : rows / 2, random);
    std::vector<double> known(rows);
    for (double& value : known) value = std::uniform_real_distribution(-1.0, 1.0)(random);
    const std::vector<double> wanted = Multiply(matrix, known);
    Cholesky factors;
    ASSERT_TRUE(factors.Analyze(matrix, {}));
    ASSERT_TRUE(factors.Factor(std::vector(matrix.columns(), 1.0), {.least_share = 1e-10}, {}));
    EXPECT_GE(factors.dropped_rows(), rows - matrix.columns()) << seed;
    std::vector<double> found = wanted;
    factors.Solve(found);
    EXPECT_THAT(Multiply(matrix, found), testing::Pointwise(testing::DoubleNear(1e-6), wanted))
        << seed;
  }
}

TEST(Cholesky, RefusesAFactorThatWouldNotFit) {
  std::mt19937 random;
  EXPECT_FALSE(Cholesky().Analyze(RandomMatrix(400, 1200, random), {.max_bytes = 100'000}));
}

TEST(Cholesky, HeedsAStopWhileItOrders) {
  std::mt19937 random;
  std::stop_source stop;
  stop.request_stop();
  EXPECT_FALSE(Cholesky().Analyze(RandomMatrix(2000, 3000, random), {.stop = stop.get_token()}));
}

TEST(Certificate, MustExceedTheToleranceAndLeanOnTheRightEnd) {
  Constraints constraints;
  constraints.Add({{0, 1}, {1, 1}}, {20.0001, kInfinity});
  const std::vector<Interval> ranges = {{0, 10}, {0, 10}};
  EXPECT_TRUE(ProvesInfeasible(constraints, ranges, std::vector{1.0}, 1e-6));
  EXPECT_FALSE(ProvesInfeasible(constraints, ranges, std::vector{1.0}, 1e-3));
  EXPECT_FALSE(ProvesInfeasible(constraints, ranges, std::vector{-1.0}, 1e-6));
}

}  // namespace
}  // namespace merit::linear
