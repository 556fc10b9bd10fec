#include "core/solvers/sensitivity/margin.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace merit::sensitivity {
namespace {

// A smaller entry may be the rounding of a zero, and pins nothing.
constexpr double kLeastPin = 1e-3;

class Reducer {
 public:
  Reducer(const Cone& cone, std::span<const double> weights,
          std::span<const std::vector<Term>> requests)
      : cone_(cone),
        matrix_(cone.matrix),
        weights_(weights),
        rows_(matrix_.rows),
        members_(matrix_.columns()) {
    for (const std::vector<Term>& request : requests) {
      for (const Term& term : request) {
        const int row = cone.row_of_constraint[term.variable];
        if (row != kNone) rows_[row].is_asked = true;
      }
    }
    for (int c = 0; c < matrix_.columns(); ++c) {
      if (cone.columns[c].is_marginal || cone.columns[c].breaks_even()) Count(c, 1);
    }
  }

  // A row that is asked for nothing pins its only column.
  void DropPinned() {
    std::vector<int> waiting(rows_.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    while (!waiting.empty()) {
      const Row row = rows_[waiting.back()];
      waiting.pop_back();
      if (row.is_asked || row.count != 1 || std::abs(row.entry_sum) < kLeastPin) continue;
      Count(row.column_xor, -1);
      for (const int other : matrix_.RowsOf(row.column_xor)) waiting.push_back(other);
    }
  }

  // Such a row with two opposite entries, as a ramp that holds has, makes its columns move as one.
  void JoinLockedPairs() {
    for (int c = 0; c < matrix_.columns(); ++c) {
      if (members_[c].leader == kNone || weights_[c] == 0) continue;
      for (const int i : matrix_.RowsOf(c)) {
        Row& row = rows_[i];
        const int earlier = row.column_xor ^ c;
        if (row.is_asked || row.count != 2 || row.entry_sum != 0 || earlier > c ||
            weights_[earlier] == 0) {
          continue;
        }
        Join(LeaderOf(earlier), LeaderOf(c));
        row.count = 0;
      }
    }
  }

  Margin Build(size_t variable_count) {
    margin_.shares.resize(variable_count);
    for (Row& row : rows_) {
      if (row.is_asked || row.count > 0) row.place = margin_.cone.matrix.rows++;
    }
    for (const int row : cone_.row_of_constraint)
      margin_.cone.row_of_constraint.push_back(row == kNone ? kNone : rows_[row].place);
    lone_columns_.assign(margin_.cone.matrix.rows, kNone);
    for (int c = 0; c < matrix_.columns(); ++c) {
      if (members_[c].leader == c) AddGroup(c);
    }
    for (const int variable : lone_variables_) {
      Share& share = margin_.shares[variable];
      share.ratio /= margin_.weights[share.column];
    }
    return std::move(margin_);
  }

 private:
  struct Row {
    bool is_asked = false;
    int count = 0;  // Of the columns that may move, which the two sums are over.
    int column_xor = 0;
    double entry_sum = 0;
    int place = kNone;
  };
  struct Member {
    int leader = kNone;  // None if it cannot move.
    int next = kNone;    // Round its group.
  };

  void Count(int c, int sign) {
    members_[c] = sign > 0 ? Member{c, c} : Member();
    for (size_t at = matrix_.start[c]; at < matrix_.start[c + 1]; ++at) {
      Row& row = rows_[matrix_.row[at]];
      row.count += sign;
      row.column_xor ^= c;
      row.entry_sum += sign * matrix_.value[at];
    }
  }

  int LeaderOf(int c) {
    while (members_[c].leader != c) c = members_[c].leader = members_[members_[c].leader].leader;
    return c;
  }

  void Join(int leader, int other) {
    if (leader == other) return;
    members_[other].leader = leader;
    std::swap(members_[leader].next, members_[other].next);
  }

  template <typename Visit>
  void ForGroup(int leader, const Visit& visit) const {
    int c = leader;
    do {
      visit(c);
      c = members_[c].next;
    } while (c != leader);
  }

  int AddColumn(const Cone::Column& column, double weight, std::span<const Term> entries) {
    linear::SparseMatrix& matrix = margin_.cone.matrix;
    for (const auto& [row, entry] : entries) {
      const bool repeats = matrix.row.size() > matrix.start.back() && matrix.row.back() == row;
      repeats ? void(matrix.value.back() += entry) : matrix.Add(row, entry);
    }
    matrix.EndColumn();
    margin_.cone.columns.push_back(column);
    margin_.weights.push_back(weight);
    return matrix.columns() - 1;
  }

  // Groups that are in one row alone share a column, in proportion to their weights.
  void AddGroup(int leader) {
    entries_.clear();
    double stiffness = 0;
    ForGroup(leader, [&](int c) {
      stiffness += weights_[c] > 0 ? 1 / weights_[c] : kInfinity;
      for (size_t at = matrix_.start[c]; at < matrix_.start[c + 1]; ++at) {
        const int place = rows_[matrix_.row[at]].place;
        if (place != kNone) entries_.push_back({place, matrix_.value[at]});
      }
    });
    if (entries_.empty()) return;
    const double weight = 1 / stiffness;
    const bool is_lone = entries_.size() == 1 && weight > 0;
    Share share;
    if (is_lone) {
      const auto [row, entry] = entries_[0];
      int& column = lone_columns_[row];
      if (column == kNone) column = AddColumn(cone_.columns[leader], 0, std::array{Term{row, 1}});
      margin_.weights[column] += weight * entry * entry;
      share = {column, weight * entry};
    } else {
      if (members_[leader].next != leader) std::ranges::sort(entries_, {}, &Term::variable);
      share = {AddColumn(cone_.columns[leader], weight, entries_), 1};
    }
    ForGroup(leader, [&](int c) {
      const int variable = cone_.columns[c].variable;
      if (variable == kNone) return;
      margin_.shares[variable] = share;
      if (is_lone) lone_variables_.push_back(variable);
    });
  }

  const Cone& cone_;
  const linear::SparseMatrix& matrix_;
  std::span<const double> weights_;
  std::vector<Row> rows_;
  std::vector<Member> members_;
  Margin margin_;
  std::vector<int> lone_columns_;  // By the margin's row.
  std::vector<int> lone_variables_;
  std::vector<Term> entries_;  // Each term's `variable` is a row of the margin.
};

}  // namespace

Margin MarginOf(const Cone& cone, std::span<const double> weights,
                std::span<const std::vector<Term>> requests, size_t variable_count) {
  Reducer reducer(cone, weights, requests);
  reducer.DropPinned();
  reducer.JoinLockedPairs();
  return reducer.Build(variable_count);
}

}  // namespace merit::sensitivity
