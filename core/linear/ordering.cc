#include "core/linear/ordering.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>

namespace merit::linear {
namespace {

constexpr int kNobody = -1;
constexpr int kFirstLongRow = 32;
constexpr int64_t kWorkBetweenStops = 200'000;

// An element is a clique of rows: a column of the matrix, or the fill that a pivot leaves. Rows
// that lie in the same elements merge into one, whose weight counts them.
class MinimumDegree {
 public:
  MinimumDegree(const SparseMatrix& matrix, std::vector<int>& order)
      : order_(order), rows_(matrix.rows), bucket_(matrix.rows + 1, kNobody), left_(matrix.rows) {
    std::span<const int> previous;
    for (int j = 0; j < matrix.columns(); ++j) {
      const std::span<const int> rows = matrix.RowsOf(j);
      if (rows.size() < 2 || std::ranges::equal(rows, previous)) continue;
      const int size = static_cast<int>(rows.size());
      elements_.push_back({members_.size(), size, size});
      members_.insert(members_.end(), rows.begin(), rows.end());
      previous = rows;
    }
  }

  bool Run(const Control& control) {
    for (int64_t longest = kFirstLongRow; left_ > 0;) {
      const int shortest_postponed = Activate(longest);
      for (int pivot = Lowest(); pivot != kNobody && least_degree_ <= shortest_postponed;
           pivot = Lowest()) {
        Eliminate(pivot);
        if (work_ < kWorkBetweenStops) continue;
        work_ = 0;
        if (control.ShouldStop()) return false;
      }
      longest = std::max<int64_t>(2 * longest, shortest_postponed);
    }
    return true;
  }

 private:
  struct Row {
    size_t first = 0;  // Its elements, in `lists_`. Kept up only while it is active.
    int count = 0;
    int weight = 1;  // 0 once it is eliminated or merged.
    int degree = std::numeric_limits<int>::max();
    int next = kNobody;  // In its degree's bucket.
    int previous = kNobody;
    int next_merged = kNobody;
    int last_merged = kNobody;
    int mark = kNobody;
    bool is_active = false;
  };
  struct Element {
    size_t first = 0;  // Its rows, in `members_`.
    int count = 0;     // 0 once it is absorbed.
    int weight = 0;
    int outside = 0;  // Its weight outside the newest element, if `mark` is that one.
    int mark = kNobody;
  };

  std::span<int> ElementsOf(const Row& row) {
    return {lists_.data() + row.first, static_cast<size_t>(row.count)};
  }
  std::span<int> MembersOf(const Element& element) {
    return {members_.data() + element.first, static_cast<size_t>(element.count)};
  }

  // Lists every row's elements anew. Returns the fewest that a postponed row has.
  int Activate(int64_t longest) {
    for (Row& row : rows_) row.count = 0;
    for (const Element& element : elements_) {
      for (const int i : MembersOf(element)) rows_[i].count += rows_[i].weight > 0 ? 1 : 0;
    }
    size_t total = 0;
    for (Row& row : rows_) {
      row.first = total;
      total += std::exchange(row.count, 0);
    }
    lists_.resize(total);
    for (int e = 0; e < std::ssize(elements_); ++e) {
      for (const int i : MembersOf(elements_[e])) {
        if (Row& row = rows_[i]; row.weight > 0) lists_[row.first + row.count++] = e;
      }
    }
    int shortest_postponed = std::numeric_limits<int>::max();
    for (int i = 0; i < std::ssize(rows_); ++i) {
      Row& row = rows_[i];
      if (row.weight == 0 || row.is_active) continue;
      if (row.count > longest) {
        shortest_postponed = std::min(shortest_postponed, row.count);
        continue;
      }
      int64_t degree = 0;
      for (const int e : ElementsOf(row)) degree += elements_[e].weight - row.weight;
      row.is_active = true;
      Insert(i, degree);
    }
    return shortest_postponed;
  }

  void Insert(int i, int64_t degree) {
    Row& row = rows_[i];
    row.degree = static_cast<int>(std::min<int64_t>(degree, left_ - row.weight));
    row.previous = kNobody;
    row.next = std::exchange(bucket_[row.degree], i);
    if (row.next != kNobody) rows_[row.next].previous = i;
    least_degree_ = std::min(least_degree_, row.degree);
    ++waiting_;
  }

  void Remove(const Row& row) {
    (row.previous == kNobody ? bucket_[row.degree] : rows_[row.previous].next) = row.next;
    if (row.next != kNobody) rows_[row.next].previous = row.previous;
    --waiting_;
  }

  int Lowest() {
    if (waiting_ == 0) return kNobody;
    while (bucket_[least_degree_] == kNobody) ++least_degree_;
    return bucket_[least_degree_];
  }

  void Emit(int i) {
    left_ -= std::exchange(rows_[i].weight, 0);
    for (; i != kNobody; i = rows_[i].next_merged) order_.push_back(i);
  }

  // Joins the pivot's elements into a new one, and lists its active rows in `touched_`.
  Element Join(int pivot, int id) {
    Element joined = {.first = members_.size()};
    touched_.clear();
    for (const int e : ElementsOf(rows_[pivot])) {
      const size_t first = elements_[e].first;
      const size_t end = first + std::exchange(elements_[e].count, 0);
      for (size_t k = first; k < end; ++k) {
        const int i = members_[k];
        Row& row = rows_[i];
        if (row.weight == 0 || row.mark == id) continue;
        row.mark = id;
        members_.push_back(i);
        ++joined.count;
        joined.weight += row.weight;
        if (row.is_active) touched_.emplace_back(0, i);
      }
      work_ += static_cast<int64_t>(end - first);
    }
    return joined;
  }

  void Eliminate(int pivot) {
    const int id = static_cast<int>(elements_.size());
    Remove(rows_[pivot]);
    Emit(pivot);
    Element joined = Join(pivot, id);
    for (const auto& [hash, i] : touched_) {
      Remove(rows_[i]);
      for (const int e : ElementsOf(rows_[i])) {
        Element& element = elements_[e];
        if (std::exchange(element.mark, id) != id) element.outside = element.weight;
        element.outside -= rows_[i].weight;
      }
      work_ += rows_[i].count;
    }
    for (auto& [hash, i] : touched_) {
      Row& row = rows_[i];
      int64_t outside = 0;
      int kept = 0;
      for (const int e : ElementsOf(row)) {
        Element& element = elements_[e];
        if (element.outside == 0) element.count = 0;
        if (element.count == 0) continue;
        outside += element.outside;
        hash += static_cast<uint64_t>(e + 1) * (e + 0x9E3779B9ULL);
        lists_[row.first + kept++] = e;
      }
      // It was in one of the pivot's elements, so there is room for the new one.
      lists_[row.first + kept] = id;
      row.count = kept + 1;
      row.degree = static_cast<int>(std::min<int64_t>(row.degree, outside));
      if (kept > 0) continue;
      joined.weight -= row.weight;
      Emit(i);
    }
    elements_.push_back(joined);
    MergeIndistinguishable();
    for (const auto& [hash, i] : touched_) {
      const Row& row = rows_[i];
      if (row.weight > 0) Insert(i, int64_t{row.degree} + joined.weight - row.weight);
    }
  }

  // Every list is in rising order, so equal sets are equal lists.
  void MergeIndistinguishable() {
    std::ranges::sort(touched_);
    for (size_t k = 1, first = 0; k < touched_.size(); ++k) {
      Row& keeper = rows_[touched_[first].second];
      const int i = touched_[k].second;
      if (keeper.weight == 0 || rows_[i].weight == 0 ||
          touched_[k].first != touched_[first].first ||
          !std::ranges::equal(ElementsOf(keeper), ElementsOf(rows_[i]))) {
        first = k;
        continue;
      }
      keeper.weight += std::exchange(rows_[i].weight, 0);
      (keeper.last_merged == kNobody ? keeper : rows_[keeper.last_merged]).next_merged = i;
      keeper.last_merged = rows_[i].last_merged == kNobody ? i : rows_[i].last_merged;
    }
  }

  std::vector<int>& order_;
  std::vector<Row> rows_;
  std::vector<Element> elements_;
  std::vector<int> members_;
  std::vector<int> lists_;
  std::vector<int> bucket_;
  std::vector<std::pair<uint64_t, int>> touched_;  // A hash of the row's elements, and the row.
  int left_;
  int waiting_ = 0;
  int least_degree_ = 0;
  int64_t work_ = 0;
};

}  // namespace

bool OrderByMinimumDegree(const SparseMatrix& matrix, const Control& control,
                          std::vector<int>& order) {
  order.clear();
  order.reserve(matrix.rows);
  return MinimumDegree(matrix, order).Run(control);
}

}  // namespace merit::linear
