#include "core/linear/cholesky.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/linear/dense.h"
#include "core/linear/ordering.h"
#include "core/linear/vectorized.h"

namespace merit::linear {
namespace {

constexpr int kRoot = -1;
// Fronts up to this size take plain loops.
constexpr int kSmallFront = 12;
constexpr double kWorkBetweenStops = 2e7;

size_t Triangle(size_t size) { return size * (size + 1) / 2; }
size_t StrideOf(int size) {
  return size <= kSmallFront ? size : (size + kTileRows + 7) / 8 * 8 + 4;
}
size_t FrontSpace(int size) { return StrideOf(size) * (size + kTileColumns + kMostOuterProducts); }

// L·D·Lᵀ·x = values, for `kWidth` right-hand sides at once.
template <size_t kWidth>
[[gnu::always_inline]] inline void Substitute(std::span<const Cholesky::Front> fronts,
                                              const int* all_rows, const double* entries,
                                              const double* inverse_pivots, double* values) {
  double own[kWidth];
  for (const Cholesky::Front& front : fronts) {
    const int* rows = all_rows + front.rows;
    const double* column = entries + front.entries;
    for (int j = 0; j < front.pivots; ++j, column += front.size) {
      std::copy_n(values + rows[j] * kWidth, kWidth, own);
      if (std::all_of(own, own + kWidth, [](double value) { return value == 0; })) continue;
      for (int i = j + 1; i < front.size; ++i) {
        double* target = values + rows[i] * kWidth;
        const double entry = column[i];
#pragma GCC unroll 16
        for (size_t k = 0; k < kWidth; ++k) target[k] -= entry * own[k];
      }
    }
  }
  for (auto front = fronts.rbegin(); front != fronts.rend(); ++front) {
    const int* rows = all_rows + front->rows;
    for (int j = front->pivots - 1; j >= 0; --j) {
      const double* column = entries + front->entries + static_cast<size_t>(j) * front->size;
      double* target = values + rows[j] * kWidth;
#pragma GCC unroll 16
      for (size_t k = 0; k < kWidth; ++k) own[k] = target[k] * inverse_pivots[rows[j]];
      for (int i = front->size - 1; i > j; --i) {
        const double* known = values + rows[i] * kWidth;
#pragma GCC unroll 16
        for (size_t k = 0; k < kWidth; ++k) own[k] -= column[i] * known[k];
      }
      std::copy_n(own, kWidth, target);
    }
  }
}

MERIT_VECTORIZED void SubstituteOne(std::span<const Cholesky::Front> fronts, const int* rows,
                                    const double* entries, const double* inverse_pivots,
                                    double* values) {
  Substitute<1>(fronts, rows, entries, inverse_pivots, values);
}

MERIT_VECTORIZED void SubstituteBlock(std::span<const Cholesky::Front> fronts, const int* rows,
                                      const double* entries, const double* inverse_pivots,
                                      double* values) {
  Substitute<Cholesky::kBlock>(fronts, rows, entries, inverse_pivots, values);
}

}  // namespace

// Finds the elimination tree, and reorders the rows so that each subtree is consecutive.
void Cholesky::Postorder(const SparseMatrix& matrix, std::vector<int>& parent) {
  const int size = matrix.rows;
  SparseMatrix& by_row = columns_;
  matrix.TransposeInto(by_row);
  std::vector<int> tree(size, kRoot);
  std::vector<int> ancestor(size, kRoot);
  std::vector<int> latest(matrix.columns(), kRoot);
  for (int k = 0; k < size; ++k) {
    for (const int column : by_row.RowsOf(order_[k])) {
      for (int i = std::exchange(latest[column], k); i != kRoot && i != k;) {
        if (ancestor[i] == kRoot) tree[i] = k;
        i = std::exchange(ancestor[i], k);
      }
    }
  }
  std::vector<int> subtree(size, 1);
  for (int k = 0; k < size; ++k) {
    if (tree[k] != kRoot) subtree[tree[k]] += subtree[k];
  }
  // Each node hands the places before its own to its children, the latest child last.
  std::vector<int> place(size);
  std::vector<int>& next_free = ancestor;
  for (int k = size - 1, roots_end = size; k >= 0; --k) {
    int& end = tree[k] == kRoot ? roots_end : next_free[tree[k]];
    place[k] = next_free[k] = end - 1;
    end -= subtree[k];
  }
  std::vector<int>& reordered = subtree;
  parent.resize(size);
  for (int k = 0; k < size; ++k) {
    reordered[place[k]] = order_[k];
    parent[place[k]] = tree[k] == kRoot ? kRoot : place[tree[k]];
  }
  order_.swap(reordered);
}

// `columns_` comes in as the matrix's transpose.
void Cholesky::GroupColumns(const SparseMatrix& matrix) {
  const SparseMatrix by_row = std::move(columns_);
  columns_ = {.rows = matrix.rows};
  columns_.row.resize(matrix.row.size());
  columns_.value.resize(matrix.row.size());
  source_column_.clear();
  first_column_.assign(1, 0);
  constexpr size_t kUnseen = SIZE_MAX;
  std::vector<size_t> next(matrix.columns(), kUnseen);
  for (int k = 0; k < matrix.rows; ++k) {
    for (size_t at = by_row.start[order_[k]]; at < by_row.start[order_[k] + 1]; ++at) {
      const int column = by_row.row[at];
      if (next[column] == kUnseen) {
        next[column] = columns_.start.back();
        columns_.start.push_back(next[column] + matrix.RowsOf(column).size());
        source_column_.push_back(column);
      }
      columns_.row[next[column]] = k;
      columns_.value[next[column]++] = by_row.value[at];
    }
    first_column_.push_back(columns_.columns());
  }
}

bool Cholesky::FindFronts(const std::vector<int>& parent, const Control& control) {
  const int size = static_cast<int>(parent.size());
  std::vector<int> mark(size, kRoot);
  std::vector<int> unclaimed;  // Fronts whose parent is still to come.
  std::vector<int> added;
  Front front;
  size_t zeros = 0;
  const auto close = [&] {
    std::sort(rows_.begin() + static_cast<ptrdiff_t>(front.rows), rows_.end());
    front.entries =
        std::exchange(entry_count_, entry_count_ + static_cast<size_t>(front.size) * front.pivots);
    fronts_.push_back(front);
  };
  for (int k = 0, id = 0; k < size; ++k) {
    if (k % 1024 == 1023 && (control.ShouldStop() || bytes() > control.max_bytes)) return false;
    const bool continues = k > 0 && parent[k - 1] == k;
    if (!continues && k > 0) {
      if (parent[k - 1] != kRoot) unclaimed.push_back(static_cast<int>(fronts_.size()));
      close();
      ++id;
    }
    added.clear();
    const auto take = [&](int row) {
      if (std::exchange(mark[row], id) != id) added.push_back(row);
    };
    take(k);
    for (size_t at = columns_.start[first_column_[k]]; at < columns_.start[first_column_[k + 1]];
         ++at) {
      take(columns_.row[at]);
    }
    int children = 0;
    for (; !unclaimed.empty(); unclaimed.pop_back(), ++children) {
      const Front& child = fronts_[unclaimed.back()];
      if (parent[child.first + child.pivots - 1] != k) break;
      for (int i = child.pivots; i < child.size; ++i) take(rows_[child.rows + i]);
    }
    // A few stored zeros cost less than another front does.
    zeros += added.size() * front.pivots;
    const size_t merged = (front.size + added.size()) * (front.pivots + 1);
    if (!continues || (!added.empty() && zeros > 4 + merged / 8)) {
      if (continues) {
        close();
        ++id;
        ++children;
        for (int i = front.pivots; i < front.size; ++i) added.push_back(rows_[front.rows + i]);
        for (const int row : added) mark[row] = id;
      }
      front = {.first = k, .rows = rows_.size()};
      zeros = 0;
    }
    rows_.insert(rows_.end(), added.begin(), added.end());
    front.size += static_cast<int>(added.size());
    front.children += children;
    ++front.pivots;
  }
  if (size > 0) close();
  return true;
}

void Cholesky::MapIntoFronts() {
  rows_in_parent_.resize(rows_.size());
  std::vector<int> place(order_.size());
  std::vector<const Front*> stack;
  size_t stacked = 0;
  const auto update_rows = [&](const Front& own) {
    return std::span(rows_).subspan(own.rows + own.pivots, own.size - own.pivots);
  };
  for (Front& front : fronts_) {
    for (int i = 0; i < front.size; ++i) place[rows_[front.rows + i]] = i;
    const size_t end = columns_.start[first_column_[front.first + front.pivots]];
    for (size_t at = columns_.start[first_column_[front.first]]; at < end; ++at) {
      columns_.row[at] = place[columns_.row[at]];
    }
    for (int left = std::exchange(front.children, 0); left > 0; --left, stack.pop_back()) {
      const Front& child = *stack.back();
      if (child.joins_sibling) continue;
      ++front.children;
      for (size_t at = child.rows + child.pivots; at < child.rows + child.size; ++at) {
        rows_in_parent_[at] = place[rows_[at]];
      }
      stacked -= Triangle(child.size - child.pivots);
    }
    front.joins_sibling =
        !stack.empty() && std::ranges::equal(update_rows(front), update_rows(*stack.back()));
    if (front.size > front.pivots) stack.push_back(&front);
    if (!front.joins_sibling) stacked += Triangle(front.size - front.pivots);
    most_stacked_ = std::max(most_stacked_, stacked);
    largest_front_ = std::max(largest_front_, front.size);
    multiplications_ += (std::pow(front.size, 3) - std::pow(front.size - front.pivots, 3)) / 6;
  }
  // Solving then needs no permutation.
  for (int& row : rows_) row = order_[row];
}

bool Cholesky::Analyze(const SparseMatrix& matrix, const Control& control) {
  extended_.reset();
  fronts_.clear();
  rows_.clear();
  entry_count_ = most_stacked_ = 0;
  largest_front_ = 0;
  multiplications_ = 0;
  if (!OrderByMinimumDegree(matrix, control, order_)) return false;
  std::vector<int> parent;
  Postorder(matrix, parent);
  if (control.ShouldStop()) return false;
  GroupColumns(matrix);
  if (!FindFronts(parent, control)) return false;
  MapIntoFronts();
  return bytes() <= control.max_bytes;
}

void Cholesky::ExtendPrecision(const SparseMatrix& matrix) {
  if (matrix.rows <= ExtendedCholesky::kMostRows &&
      multiplications_ <= ExtendedCholesky::kMostMultiplications)
    extended_.emplace(matrix, order_);
}

int64_t Cholesky::bytes() const {
  const size_t doubles = entry_count_ + most_stacked_ + FrontSpace(largest_front_);
  return static_cast<int64_t>(8 * doubles + 8 * rows_.size() + 12 * columns_.row.size() +
                              sizeof(Front) * fronts_.size());
}

// One front in the workspace: assembled from columns and children, then eliminated.
class Cholesky::Assembly {
 public:
  Assembly(Cholesky& owner, const Front& front)
      : owner_(owner),
        front_(front),
        size_(front.size),
        stride_(StrideOf(front.size)),
        rows_(owner.rows_.data() + front.rows),
        matrix_(owner.work_.data() + owner.most_stacked_) {
    if (size_ <= kSmallFront) {
      std::fill_n(matrix_, stride_ * size_, 0.0);
      return;
    }
    for (int j = 0; j < size_ + kTileColumns; ++j) {
      std::fill(Column(j) + std::max(0, j - kTileColumns), Column(j + 1), 0.0);
    }
  }

  void AddColumnsOfMatrix(std::span<const double> weights) {
    const SparseMatrix& columns = owner_.columns_;
    double* panel = Column(size_ + kTileColumns);
    double panel_weights[kMostOuterProducts];
    int count = 0;
    const auto flush = [&] {
      AddOuterProducts(panel, panel_weights, std::exchange(count, 0), size_, 0, size_, stride_,
                       matrix_);
    };
    const int end = owner_.first_column_[front_.first + front_.pivots];
    for (int c = owner_.first_column_[front_.first]; c < end; ++c) {
      const double weight = weights[owner_.source_column_[c]];
      if (weight == 0) continue;
      const int* at = columns.row.data() + columns.start[c];
      const double* values = columns.value.data() + columns.start[c];
      const int length = static_cast<int>(columns.start[c + 1] - columns.start[c]);
      const bool is_dense = length > kSmallFront && 3 * length > size_;
      double* dense = panel + count * stride_;
      if (is_dense) std::fill_n(dense, stride_, 0.0);
      for (int j = 0; j < length; ++j) {
        const double scaled = weight * values[j];
        owner_.diagonal_[rows_[at[j]]] += std::abs(scaled * values[j]);
        if (is_dense) {
          dense[at[j]] = values[j];
          continue;
        }
        double* column = Column(at[j]);
        for (int i = j; i < length; ++i) column[at[i]] += scaled * values[i];
      }
      if (!is_dense) continue;
      panel_weights[count++] = weight;
      if (count == kMostOuterProducts) flush();
    }
    if (count > 0) flush();
  }

  void AddChild(const Front& child, const double* update) {
    const int* at = owner_.rows_in_parent_.data() + child.rows;
    for (int j = child.pivots; j < child.size; ++j) {
      double* column = Column(at[j]);
      for (int i = j; i < child.size; ++i) column[at[i]] += *update++;
    }
  }

  // False if told to stop.
  bool Eliminate(const Pivoting& pivoting, const Control& control) {
    if (size_ <= kSmallFront) {
      for (int j = 0; j < front_.pivots; ++j) EliminateSmall(j, pivoting);
      return true;
    }
    constexpr int kPanel = 32;
    constexpr int kColumnsBetweenStops = 512;
    double negated[kPanel];
    double factors[kPanel];
    for (int first = 0; first < front_.pivots; first += kPanel) {
      const int count = std::min(kPanel, front_.pivots - first);
      for (int k = 0; k < count; ++k) {
        const int j = first + k;
        double* column = Column(j);
        for (int c = 0; c < k; ++c) factors[c] = negated[c] * Column(first + c)[j];
        AddColumns(Column(first) + j, stride_, factors, k, size_ - j, column + j);
        const double inverse = Invert(j, pivoting);
        negated[k] = -column[j];
#pragma omp simd
        for (int i = j + 1; i < size_; ++i) column[i] *= inverse;
      }
      for (int begin = first + count; begin < size_; begin += kColumnsBetweenStops) {
        if (size_ > kColumnsBetweenStops && control.ShouldStop()) return false;
        AddOuterProducts(Column(first), negated, count, size_, begin,
                         std::min(size_, begin + kColumnsBetweenStops), stride_, matrix_);
      }
    }
    return true;
  }

  // Stores the columns of L, and pushes what remains for the parent. Returns the stack's new top.
  double* Store(double* top) {
    double* entries = owner_.entries_.data() + front_.entries;
    if (front_.joins_sibling) top -= Triangle(size_ - front_.pivots);
    for (int j = 0; j < size_; ++j) {
      const double* column = Column(j);
      if (j >= front_.pivots && front_.joins_sibling) {
#pragma omp simd
        for (int i = j; i < size_; ++i) top[i - j] += column[i];
        top += size_ - j;
        continue;
      }
      double* to = j < front_.pivots ? entries + static_cast<size_t>(j) * size_ + j : top;
#pragma omp simd
      for (int i = j; i < size_; ++i) to[i - j] = column[i];
      if (j >= front_.pivots) top += size_ - j;
    }
    return top;
  }

 private:
  double* Column(int j) const { return matrix_ + j * stride_; }

  // 0 for a pivot that is dropped.
  double Invert(int j, const Pivoting& pivoting) {
    const double pivot = Column(j)[j] +=
        pivoting.shift + pivoting.shift_share * owner_.diagonal_[rows_[j]];
    const double least = pivoting.least_share * owner_.diagonal_[rows_[j]];
    const bool is_kept = (pivoting.may_be_negative ? std::abs(pivot) : pivot) > least &&
                         !(pivoting.drops_as_before && owner_.IsDropped(rows_[j]));
    owner_.dropped_rows_ += is_kept ? 0 : 1;
    return owner_.inverse_pivots_[rows_[j]] = is_kept ? 1 / pivot : 0;
  }

  void EliminateSmall(int j, const Pivoting& pivoting) {
    double* column = Column(j);
    const double inverse = Invert(j, pivoting);
    for (int c = j + 1; c < size_; ++c) {
      const double factor = column[c] * inverse;
      double* target = Column(c);
      for (int i = c; i < size_; ++i) target[i] -= factor * column[i];
      column[c] = factor;
    }
  }

  Cholesky& owner_;
  const Front& front_;
  const int size_;
  const size_t stride_;
  const int* rows_;
  double* matrix_;
};

bool Cholesky::Factor(std::span<const double> weights, const Pivoting& pivoting,
                      const Control& control) {
  if (extended_) {
    const bool is_done = extended_->Factor(weights, pivoting, control);
    dropped_rows_ = extended_->dropped_rows();
    return is_done;
  }
  // Touching gigabytes for the first time takes seconds, so it is done in steps.
  const auto resize = [&control](std::vector<double>& space, size_t size) {
    constexpr size_t kStep = 1 << 20;
    space.reserve(size);
    while (space.size() + kStep < size) {
      if (control.ShouldStop()) return false;
      space.resize(space.size() + kStep);
    }
    space.resize(size);
    return true;
  };
  if (!resize(entries_, entry_count_) ||
      !resize(work_, most_stacked_ + FrontSpace(largest_front_))) {
    return false;
  }
  inverse_pivots_.resize(order_.size());
  diagonal_.assign(order_.size(), 0.0);
  dropped_rows_ = 0;
  std::vector<const Front*> stack;
  double* top = work_.data();
  double work = 0;
  for (const Front& front : fronts_) {
    Assembly assembly(*this, front);
    assembly.AddColumnsOfMatrix(weights);
    for (int c = 0; c < front.children; ++c, stack.pop_back()) {
      top -= Triangle(stack.back()->size - stack.back()->pivots);
      assembly.AddChild(*stack.back(), top);
    }
    if (!assembly.Eliminate(pivoting, control)) return false;
    top = assembly.Store(top);
    if (front.size > front.pivots && !front.joins_sibling) stack.push_back(&front);
    work += 500 + 1.0 * front.size * front.size * (front.pivots + 10);
    if (work < kWorkBetweenStops) continue;
    work = 0;
    if (control.ShouldStop()) return false;
  }
  return true;
}

void Cholesky::Solve(std::span<double> values) const {
  if (extended_) return extended_->Solve(values);
  SubstituteOne(fronts_, rows_.data(), entries_.data(), inverse_pivots_.data(), values.data());
}

void Cholesky::SolveBlock(std::span<double> values) const {
  SubstituteBlock(fronts_, rows_.data(), entries_.data(), inverse_pivots_.data(), values.data());
}

}  // namespace merit::linear
