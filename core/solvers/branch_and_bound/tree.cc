// Every part of the root's ranges stays accounted for: it is in an open node, or it was closed with
// a bound of its own, or it holds no solution. The tree's bound is the least of those bounds.

#include "core/solvers/branch_and_bound/tree.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/duality.h"
#include "core/solvers/branch_and_bound/pieces.h"

namespace merit::branching {
namespace {

using Status = NodeResult::Status;

constexpr int kMostStalls = 6;
// Where tangents to the losses cannot be met, each split still tightens the relaxation around them.
constexpr int kMostStallsUnderLosses = 24;
constexpr int kMostProbes = 8;  // At one node.
constexpr int kNodesPerPlunge = 32;

// For a node whose relaxation names nothing to branch on.
std::optional<Candidate> HalveWidest(const Structure& structure, std::span<const Interval> ranges) {
  int widest = kNone;
  double most = 1e-9;
  for (const int j : structure.branchable) {
    if (ranges[j].width() <= 1e-7) continue;
    const double share = ranges[j].width() / structure.program.variables[j].range.width();
    if (share > most) std::tie(widest, most) = std::pair(j, share);
  }
  if (widest == kNone) return std::nullopt;
  const double middle = (ranges[widest].low + ranges[widest].high) / 2;
  return Candidate{.sides = {{{widest, {-kInfinity, middle}}, {widest, {middle, kInfinity}}}},
                   .distances = {}};
}

// Twins are kept in order, so a split of the middle one among equals divides them most evenly.
const Candidate& MiddleTwin(const Structure& structure, std::span<const Candidate> candidates) {
  const Candidate& best = candidates.front();
  int first = best.sides[0].variable;
  if (structure.previous_twin[first] == kNone && structure.next_twin[first] == kNone) return best;
  while (structure.previous_twin[first] != kNone) first = structure.previous_twin[first];
  std::vector<const Candidate*> equals;
  for (int j = first; j != kNone; j = structure.next_twin[j]) {
    const auto equal = std::ranges::find_if(candidates, [&](const Candidate& other) {
      return other.sides[0].variable == j && other.kind == best.kind &&
             std::abs(other.distance() - best.distance()) <= 0.5 * best.distance();
    });
    if (equal != candidates.end()) equals.push_back(&*equal);
  }
  return *equals[equals.size() / 2];
}

}  // namespace

// What a node adds to its parent's restrictions.
struct Tree::Path {
  Path(std::shared_ptr<const Path> before, std::vector<Restriction> own, std::atomic<int64_t>& sum)
      : parent(std::move(before)), restrictions(std::move(own)), total_bytes(sum) {
    total_bytes += Bytes();
  }
  ~Path() { total_bytes -= Bytes(); }
  int64_t Bytes() const {
    return static_cast<int64_t>(2 * sizeof(Path) + restrictions.capacity() * sizeof(Restriction));
  }

  std::shared_ptr<const Path> parent;
  std::vector<Restriction> restrictions;
  std::atomic<int64_t>& total_bytes;
};

struct Tree::Worker {
  Worker(const Structure& structure, Context& context, std::span<const FlowLimit> flow_limits,
         std::span<const double> hint)
      : domain(structure, context.tolerance),
        solver(structure, context, domain, flow_limits, hint),
        is_empty(!domain.PropagateAll()),
        root_mark(domain.mark()) {}

  Domain domain;
  NodeSolver solver;
  bool is_empty;
  size_t root_mark;
};

Tree::Tree(const Program& program, Context& context, Incumbent& incumbent, TreeOptions options)
    : program_(program),
      context_(context),
      incumbent_(incumbent),
      options_(std::move(options)),
      structure_(program),
      pseudo_costs_(program.variable_count()),
      queue_(options_.max_bytes) {
  if (!WorkerAt(0).is_empty) queue_.Push({.is_plunging = true}, 0);
}

Tree::~Tree() = default;

Tree::Worker& Tree::WorkerAt(int index) {
  while (std::ssize(workers_) <= index) {
    const std::vector<double>& hint = root_.values.empty() ? options_.hint : root_.values;
    workers_.push_back(std::make_unique<Worker>(structure_, context_, flow_limits(), hint));
  }
  return *workers_[index];
}

const Multipliers& Tree::root_multipliers() const { return workers_[0]->solver.root_multipliers(); }

std::vector<FlowLimit> Tree::flow_limits() const {
  std::vector<FlowLimit> limits = options_.flow_limits;
  for (const std::unique_ptr<Worker>& worker : workers_) {
    const std::vector<FlowLimit> own = worker->solver.flow_limits();
    limits.insert(limits.end(), own.begin(), own.end());
  }
  std::ranges::sort(limits);
  limits.erase(std::unique(limits.begin(), limits.end()), limits.end());
  return limits;
}

double Tree::Gap() const {
  if (options_.gap > 0) return options_.gap;
  const double cost = !incumbent_.empty()         ? incumbent_.cost()
                      : std::isfinite(root_.cost) ? root_.cost
                                                  : kInfinity;
  if (cost == kInfinity) return 0;
  return context_.control.AllowedGap(cost * program_.period_hours) / program_.period_hours;
}

double Tree::Cutoff() const { return incumbent_.cost() - 0.9 * Gap(); }

void Tree::Offer(const NodeResult& result) {
  if (result.status == Status::kSolved) incumbent_.Offer(result.values, result.cost);
}

void Tree::OfferSolution(std::span<const double> values) {
  incumbent_.Offer(values, CostOfSolution(program_, values, WorkerAt(0).solver));
}

void Tree::Complete(std::span<const double> values) {
  std::vector<Interval> ranges = program_.Ranges();
  std::vector<double> known(values.size());
  for (size_t j = 0; j < values.size(); ++j) {
    known[j] = std::isnan(values[j]) ? ranges[j].low : ranges[j].Clamp(values[j]);
    if (!std::isnan(values[j])) ranges[j] = {known[j], known[j]};
  }
  if (!FindViolations(structure_, known).empty()) return;
  const NodeResult result = WorkerAt(0).solver.Solve({.ranges = ranges});
  if (result.status == Status::kSolved && FindViolations(structure_, result.values).empty()) {
    Offer(result);
  }
}

void Tree::Close(double bound) {
  const std::lock_guard lock(mutex_);
  queue_.Close(bound);
  queue_.EndDive();
}

bool Tree::Enter(const Node& node, Worker& worker) const {
  Domain& domain = worker.domain;
  domain.Undo(worker.root_mark);
  domain.set_ordered(true);
  for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get()) {
    for (const auto& [variable, range] : path->restrictions) {
      if (!domain.Narrow(variable, range)) return false;
    }
  }
  return domain.Propagate();
}

NodeResult Tree::Relax(const Node& node, Worker& worker) {
  NodeRequest request = {.ranges = worker.domain.branched_ranges(),
                         .start = node.tangent.get(),
                         // The root's solution guides the rest of the search, whatever it costs.
                         .cutoff = node.path ? Cutoff() : kInfinity,
                         .gap = Gap(),
                         .may_be_rough = node.path != nullptr,
                         .is_root = options_.is_whole && !node.path};
  NodeResult result = worker.solver.Solve(request);
  // Slivers beside wide ranges can defeat the solver. Propagation has narrowed the wide ones too.
  std::vector<Interval> narrowed;
  if (result.status == Status::kUnsolved && node.path && !context_.control.ShouldStop()) {
    for (int j = 0; j < program_.variable_count(); ++j) narrowed.push_back(worker.domain[j]);
    request.ranges = narrowed;
    const double bound = result.bound;
    result = worker.solver.Solve(request);
    result.bound = std::max(result.bound, bound);
  }
  if (result.status == Status::kRough && request.may_be_rough && result.cost < incumbent_.cost() &&
      FindViolations(structure_, result.values).empty()) {
    request.start = result.tangent.get();
    request.may_be_rough = false;
    NodeResult settled = worker.solver.Solve(request);
    settled.bound = std::max(settled.bound, result.bound);
    result = std::move(settled);
  }
  ++nodes_;
  const std::lock_guard lock(mutex_);
  if (!node.path) {
    root_ = result;
    queue_.set_root_bound(result.bound);
  } else if (result.status != Status::kUnsolved && result.bound < kInfinity) {
    pseudo_costs_.Record(node.split, node.side, result.bound - node.parent_bound);
  }
  return result;
}

void Tree::Dive(Worker& worker, DiveStyle style, std::span<const double> guide,
                const Tangent* start) {
  style.cutoff = Cutoff();
  style.gap = Gap();
  worker.domain.set_ordered(false);
  Offer(branching::Dive(structure_, guide, start, style, worker.domain, worker.solver, context_));
  worker.domain.set_ordered(true);
}

void Tree::DiveFromRoot(DiveStyle style, std::span<const double> guide) {
  Worker& worker = WorkerAt(0);
  if (guide.empty()) guide = root_.values;
  if (worker.is_empty || guide.empty()) return;
  worker.domain.Undo(worker.root_mark);
  Dive(worker, style, guide, root_.tangent.get());
}

void Tree::LookForSolution(const NodeResult& result, std::span<const Candidate> violations,
                           Worker& worker) {
  if (violations.empty()) return Offer(result);
  if (result.bound >= Cutoff()) return;
  // An interior point method returns the centre of a tied face, which breaks pairs and zones at no
  // gain. Branching would take a level for each of them, where one solve can mend them all.
  const bool is_slight =
      std::ranges::all_of(violations, [](const Candidate& own) { return own.distance() < 1e-5; });
  const bool may_be_tied =
      violations.size() > 1 && std::ranges::none_of(violations, [](const Candidate& own) {
        return own.kind == Candidate::kBinary && own.distance() >= 1e-5;
      });
  const bool is_first = nodes_ == 1 && incumbent_.empty();
  if (!is_slight && !is_first && !(may_be_tied && dives_ < 2 + nodes_ / 16)) return;
  ++dives_;
  Dive(worker, {.is_hasty = true}, result.values, result.tangent.get());
}

Tree::Split Tree::Probe(const NodeResult& result, const Candidate& candidate, Worker& worker) {
  Split split = {candidate};
  const size_t mark = worker.domain.mark();
  for (const int side : {0, 1}) {
    split.bounds[side] = kInfinity;
    if (worker.domain.Restrict(candidate.sides[side])) {
      const NodeResult child = worker.solver.Solve({.ranges = worker.domain.branched_ranges(),
                                                    .start = result.tangent.get(),
                                                    .cutoff = Cutoff(),
                                                    .gap = Gap(),
                                                    .may_be_rough = true});
      if (child.has_prices() && FindViolations(structure_, child.values).empty()) Offer(child);
      split.bounds[side] = std::max(child.bound, result.bound);
      const std::lock_guard lock(mutex_);
      if (child.bound < kInfinity) {
        pseudo_costs_.Record(candidate, side, child.bound - result.bound);
      }
    }
    worker.domain.Undo(mark);
  }
  ++probes_;
  return split;
}

std::optional<Tree::Split> Tree::ChooseSplit(const NodeResult& result, Node& node,
                                             std::vector<Candidate> candidates, Worker& worker) {
  const std::span<const Interval> ranges = worker.domain.branched_ranges();
  const bool is_violated = !candidates.empty();
  if (result.has_prices() && !(is_violated && incumbent_.empty())) {
    AddUnderstatedCosts(structure_, ranges, result, candidates);
  }
  // Splitting cannot close a gap that comes from the relaxation's own imprecision.
  double explained = 0;
  for (const Candidate& candidate : candidates) explained += candidate.distance();
  const bool is_futile =
      !result.has_prices() ||
      (!is_violated && explained < 0.1 * (std::min(result.cost, Cutoff()) - result.bound));
  node.stalls = is_futile || candidates.empty() ? node.stalls + 1 : 0;
  const int most_stalls = result.status == Status::kSolved  ? 2
                          : program_.quadratic.uses.empty() ? kMostStalls
                                                            : kMostStallsUnderLosses;
  if (node.stalls > most_stalls) return std::nullopt;
  if (candidates.empty()) {
    const std::optional<Candidate> halves = HalveWidest(structure_, ranges);
    return halves ? std::optional(Split{*halves}) : std::nullopt;
  }

  std::unique_lock lock(mutex_);
  const auto score = [&](const Candidate& own) { return pseudo_costs_.Score(own); };
  const auto ranked = candidates.begin() + std::min<int64_t>(kMostProbes, std::ssize(candidates));
  std::ranges::partial_sort(candidates, ranked, std::greater(), score);
  Split best = {MiddleTwin(structure_, candidates)};
  best.candidate.sides = SidesOf(structure_, ranges, result, best.candidate);
  if (best.candidate.kind != Candidate::kBinary || candidates.size() == 1 || !result.has_prices()) {
    return best;
  }
  // Strong branching: a binary variable that has no history yet is tried on both sides.
  double best_score = -1;
  for (auto candidate = candidates.begin(); candidate != ranked; ++candidate) {
    Split split = {*candidate};
    double own_score = score(*candidate);
    if (candidate->kind != Candidate::kBinary) continue;
    if (!pseudo_costs_.IsKnown(*candidate) && probes_ < 8 + nodes_ && !context_.ShouldStop()) {
      lock.unlock();
      split = Probe(result, *candidate, worker);
      if (std::max(split.bounds[0], split.bounds[1]) >= Cutoff()) return split;
      own_score =
          PseudoCosts::Score(split.bounds[0] - result.bound, split.bounds[1] - result.bound);
      lock.lock();
    }
    if (own_score > best_score) std::tie(best, best_score) = std::pair(split, own_score);
  }
  return best;
}

// Cuts off the values whose net cost would by itself lift the bound to the cutoff.
bool Tree::Tighten(const NodeResult& result, Domain& domain) {
  const double cutoff = Cutoff();
  if (!result.has_prices() || !std::isfinite(cutoff - result.priced_bound)) return true;
  const Program& priced = result.priced_program ? *result.priced_program : program_;
  std::vector<Restriction> trimmed;
  for (const int j : structure_.branchable) {
    const Interval range = domain[j];
    // A sliver would gain little more, and is hard on the relaxation.
    const double sliver = 0.01 * program_.variables[j].range.width();
    if (range.width() <= 2 * sliver) continue;
    const double least = MinimizeNetCost(priced, j, range, result.prices[j]).net;
    const double ceiling = least + (cutoff - result.priced_bound) + 1e-14 * std::abs(least);
    Interval kept = TrimToNetCost(priced, j, range, result.prices[j], ceiling);
    if (kept.empty() || kept.width() > 0.9 * range.width()) continue;
    if (kept.width() < sliver) kept = {kept.low - sliver, kept.high + sliver};
    trimmed.push_back({j, kept});
  }
  if (trimmed.empty()) return true;
  {
    const std::lock_guard lock(mutex_);
    queue_.Close(cutoff);
  }
  const auto narrow = [&](const Restriction& own) {
    return domain.Narrow(own.variable, own.range);
  };
  return std::ranges::all_of(trimmed, narrow) && domain.Propagate();
}

void Tree::Branch(const Node& node, const NodeResult& result, const Split& split, Worker& worker) {
  Domain& domain = worker.domain;
  const Program& priced = result.priced_program ? *result.priced_program : program_;
  const std::array<Restriction, 2>& sides = split.candidate.sides;
  const std::array<Interval, 2> solved_ranges = {domain[sides[0].variable],
                                                 domain[sides[1].variable]};
  const size_t mark = domain.mark();
  if (!Tighten(result, domain)) return Close(kInfinity);
  const auto shared =
      std::make_shared<const Path>(node.path, domain.ChangesSince(mark), path_bytes_);

  std::array<Node, 2> children;
  for (const int side : {0, 1}) {
    const int j = sides[side].variable;
    const Interval range = sides[side].range.Intersect(domain[j]);
    double bound = range.empty() ? kInfinity : std::max(node.bound, split.bounds[side]);
    if (result.has_prices() && !range.empty()) {
      const auto least = [&](Interval within) {
        return MinimizeNetCost(priced, j, within, result.prices[j]).net;
      };
      bound = std::max(bound, result.priced_bound + least(range) - least(solved_ranges[side]));
    }
    children[side] = {.bound = bound,
                      .path = std::make_shared<const Path>(
                          shared, std::vector<Restriction>{{j, range}}, path_bytes_),
                      .tangent = result.tangent,
                      .split = split.candidate,
                      .side = side,
                      .parent_bound = result.bound,
                      .stalls = node.stalls};
  }
  int next = split.candidate.nearer_side();
  if (split.bounds[0] != split.bounds[1]) next = split.bounds[1] < split.bounds[0] ? 1 : 0;

  children[next].is_plunging = node.is_plunging;

  const auto bytes =
      static_cast<int64_t>(result.tangent ? sizeof(double) * result.values.size() : 0);
  const std::lock_guard lock(mutex_);
  queue_.set_max_bytes(options_.max_bytes - path_bytes_);
  for (const int side : {1 - next, next}) {
    if (children[side].bound >= Cutoff()) {
      queue_.Close(children[side].bound);
    } else {
      queue_.Push(std::move(children[side]), bytes, node.is_plunging);
    }
  }
}

void Tree::Process(Node node, Worker& worker) {
  if (node.bound >= Cutoff()) return Close(node.bound);
  ++context_.nodes;
  if (!Enter(node, worker)) {
    // Without a solution, a plunge backtracks to the nearest sibling.
    return incumbent_.empty() ? void() : Close(kInfinity);
  }
  const NodeResult result = Relax(node, worker);
  node.bound = std::max(node.bound, result.bound);
  if (result.status == Status::kPruned) return Close(node.bound);

  std::vector<Candidate> violations;
  if (!result.values.empty()) violations = FindViolations(structure_, result.values);
  if (result.has_prices()) LookForSolution(result, violations, worker);
  if (node.bound >= Cutoff() || context_.control.ShouldStop()) return Close(node.bound);
  const std::optional<Split> split = ChooseSplit(result, node, std::move(violations), worker);
  if (!split) return Close(node.bound);
  Branch(node, result, *split, worker);
}

void Tree::Advance(int64_t nodes, int threads, int64_t until_effort) {
  if (nodes_ > 0 && !std::exchange(has_dived_, true) && !is_done() && root_.has_prices() &&
      FindViolations(structure_, root_.values).size() > 2) {
    DiveFromRoot({});
  }
  const int64_t until_nodes = nodes_ + nodes;
  const auto may_go_on = [&] {
    return nodes_ < until_nodes && context_.effort < until_effort && !context_.ShouldStop();
  };
  const auto work = [&](int index) {
    do {
      std::unique_lock lock(mutex_);
      if (queue_.empty()) return;
      Node node = queue_.Pop();
      node.is_plunging = node.is_plunging || incumbent_.empty() || nodes_ % kNodesPerPlunge == 0;
      lock.unlock();
      Process(std::move(node), *workers_[index]);
    } while (may_go_on());
  };
  if (is_done() || context_.ShouldStop()) return;
  // A thread that finds no open node leaves, so the first few nodes are solved alone.
  if (threads == 1 || nodes_ < 2 * threads) return work(0);
  WorkerAt(threads - 1);
  context_.control.parallel_for(threads, threads, work);
}

}  // namespace merit::branching
