#include "core/solvers/branch_and_bound/dive.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/solvers/branch_and_bound/candidates.h"
#include "core/solvers/branch_and_bound/pieces.h"

namespace merit::branching {
namespace {

using Status = NodeResult::Status;

constexpr int kMostSolves = 60;
constexpr int kMostFailures = 8;
constexpr int kMostLessons = 8;
// A relaxation sends one unit after another into its zone. After this many batches all are held.
constexpr int kBatchesBeforeHolding = 6;

class Diver {
 public:
  Diver(const Structure& structure, const DiveStyle& style, Domain& domain)
      : structure_(structure), style_(style), domain_(domain) {}

  // Sorts the surest first, and swaps each one's sides so that the preferred comes first.
  void Rank(std::vector<Candidate>& violations) const {
    for (Candidate& violation : violations) {
      auto& [down, up] = violation.distances;
      // Running a unit that is not needed costs money, but stopping one may leave no schedule.
      const double lean = violation.kind != Candidate::kBinary ? 1 : style_.is_hasty ? 4 : 20;
      if (violation.distance() > 1e-5) down *= lean;
      if (style_.random != nullptr) down *= std::exp2(((*style_.random)() % 1024) / 170.0 - 3);
      const double sum = down + up;
      violation.distances = {down / sum, up / sum};
      if (up >= down) continue;
      std::swap(violation.sides[0], violation.sides[1]);
      std::swap(down, up);
    }
    std::ranges::stable_sort(violations, {}, &Candidate::distance);
  }

  bool Decide(std::span<const Candidate> violations) {
    return std::ranges::all_of(violations, [&](const Candidate& violation) {
      return Try(violation.sides[0]) || Try(violation.sides[1]);
    });
  }

  // Keeps every variable on the side where it is now, as far as the domain still allows.
  bool Hold(std::span<const double> values, bool holds_idle_pairs) {
    for (const int j : structure_.branchable) {
      const double value = domain_[j].Clamp(values[j]);
      if (structure_.traits[j].is_binary && !Try({j, {std::round(value), std::round(value)}}) &&
          !Try({j, {1 - std::round(value), 1 - std::round(value)}})) {
        return false;
      }
      if (structure_.traits[j].has_zones && ZoneAt(structure_.CurveOf(j), value) == nullptr) {
        Try({j, AllowedAround(structure_.CurveOf(j), domain_[j], value)});
      }
    }
    for (auto [first, second] : structure_.program.exclusive_pairs) {
      if (domain_[first].high == 0 || domain_[second].high == 0) continue;
      if (values[first] > values[second]) std::swap(first, second);
      if (values[second] <= kSnap && !holds_idle_pairs) continue;
      if (!Try({first, {0, 0}}) && !Try({second, {0, 0}})) return false;
    }
    return true;
  }

 private:
  bool Try(const Restriction& restriction) {
    const size_t mark = domain_.mark();
    if (domain_.Restrict(restriction)) return true;
    domain_.Undo(mark);
    return false;
  }

  const Structure& structure_;
  const DiveStyle& style_;
  Domain& domain_;
};

}  // namespace

NodeResult Dive(const Structure& structure, std::span<const double> guide, const Tangent* start,
                const DiveStyle& style, Domain& domain, NodeSolver& solver,
                const Context& context) {
  const size_t top = domain.mark();
  Diver diver(structure, style, domain);
  NodeResult last = {.values = {guide.begin(), guide.end()}};
  std::vector<Candidate> violations = FindViolations(structure, guide);
  diver.Rank(violations);
  size_t most = violations.size();  // In one batch.
  bool may_hold = true;
  for (int solves = 0, batches = 0, failures = 0, lessons = 0;
       solves < kMostSolves && failures < kMostFailures && !context.ShouldStop(); ++solves) {
    const auto is_fractional = [](const Candidate& violation) {
      return violation.kind == Candidate::kBinary && violation.distance() > 1e-5;
    };
    const auto fractional = static_cast<size_t>(std::ranges::count_if(violations, is_fractional));
    const bool holds =
        may_hold && (style.is_hasty || (fractional == 0 && batches >= kBatchesBeforeHolding));
    const size_t count =
        holds ? violations.size() : std::min(most, violations.size() - fractional * 4 / 5);
    const size_t mark = domain.mark();
    const int learned = domain.learned_count();
    NodeResult next;
    if (diver.Decide(std::span(violations).first(count)) &&
        (!holds || diver.Hold(last.values, batches >= 2))) {
      next = solver.Solve({.ranges = domain.branched_ranges(),
                           .start = last.tangent ? last.tangent.get() : start,
                           .cutoff = style.cutoff,
                           .gap = style.gap});
    }
    if (next.status == Status::kSolved) {
      last = std::move(next);
      violations = FindViolations(structure, last.values);
      if (violations.empty()) break;
      diver.Rank(violations);
      most = std::max<size_t>(2 * most, 1);
      ++batches;
      may_hold = may_hold || batches % 4 == 0;
      continue;
    }
    domain.Undo(mark);
    const bool is_cut_off = next.status == Status::kPruned && next.bound < kInfinity;
    // Propagation now knows why that failed, so the same batch is decided differently.
    if (!is_cut_off && domain.learned_count() > learned && lessons++ < kMostLessons) continue;
    ++failures;
    if (is_cut_off || style.is_hasty || (count == 0 && !holds)) break;
    if (holds) {
      may_hold = false;
    } else if (count > 1) {
      most = (count + 3) / 4;
    } else if (violations[0].sides[0].range == violations[0].sides[1].range &&
               violations[0].sides[0].variable == violations[0].sides[1].variable) {
      break;
    } else {
      violations[0].sides[0] = violations[0].sides[1];
    }
  }
  domain.Undo(top);
  return violations.empty() ? last : NodeResult();
}

}  // namespace merit::branching
