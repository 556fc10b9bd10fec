// Union and find.

#ifndef MERIT_CORE_SOLVERS_DISJOINT_SETS_H_
#define MERIT_CORE_SOLVERS_DISJOINT_SETS_H_

#include <algorithm>
#include <numeric>
#include <vector>

namespace merit {

// A set goes by its least member.
class DisjointSets {
 public:
  explicit DisjointSets(int count) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  int Find(int member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }
  void Join(int a, int b) {
    a = Find(a);
    b = Find(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<int> parents_;
};

}  // namespace merit

#endif  // MERIT_CORE_SOLVERS_DISJOINT_SETS_H_
