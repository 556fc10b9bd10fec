#include "core/metaheuristics/optimizers/moves.h"

#include "core/metaheuristics/handlers/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/metaheuristics/optimizers/moves.cc"
#include "hwy/foreach_target.h"
// Only after foreach_target.h.
#include "core/metaheuristics/handlers/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace merit::search::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using repair::HWY_NAMESPACE::All;
using repair::HWY_NAMESPACE::At;
using repair::HWY_NAMESPACE::kLanes;
using repair::HWY_NAMESPACE::Put;
using repair::HWY_NAMESPACE::Sum;
using repair::HWY_NAMESPACE::Tag;
using repair::HWY_NAMESPACE::Vector;
using repair::HWY_NAMESPACE::Within;

void Scatter(Row out, const double* low, const double* high, const double* uniform) {
  for (size_t i = 0; i < out.size(); i += kLanes) {
    Put(out.data(), i, At(low, i) + At(uniform, i) * (At(high, i) - At(low, i)));
  }
}

void Combine(Row out, double a_weight, const double* a, double b_weight, const double* b) {
  for (size_t i = 0; i < out.size(); i += kLanes) {
    Put(out.data(), i, All(a_weight) * At(a, i) + All(b_weight) * At(b, i));
  }
}

double SquaredDistance(ConstRow a, const double* b, const double* scale) {
  Sum sum;
  for (size_t i = 0; i < a.size(); i += kLanes) {
    const Vector apart = At(scale, i) * (At(a.data(), i) - At(b, i));
    sum.Add(apart * apart);
  }
  return sum.Fold();
}

HWY_INLINE void Advance(double* position, double* velocity, size_t i, Flight flight, Vector pull) {
  const Vector fastest = At(flight.max_velocity, i);
  const Vector v = Within(All(flight.inertia) * At(velocity, i) + pull, hn::Neg(fastest), fastest);
  Put(velocity, i, v);
  Put(position, i, At(position, i) + v);
}

void Fly(Row position, double* velocity, const Flight& flight, const double* own_best,
         const double* swarm_best, const double* uniform) {
  const Flight copy = flight;  // The stores below could otherwise change it.
  const double* more_uniform = uniform + position.size();
  for (size_t i = 0; i < position.size(); i += kLanes) {
    const Vector x = At(position.data(), i);
    const Vector own = All(copy.own_weight) * At(uniform, i) * (At(own_best, i) - x);
    const Vector swarm = All(copy.swarm_weight) * At(more_uniform, i) * (At(swarm_best, i) - x);
    Advance(position.data(), velocity, i, copy, own + swarm);
  }
}

void Learn(Row position, double* velocity, const Flight& flight, const double* bests,
           const int64_t* exemplars, const double* uniform) {
  const Flight copy = flight;
  for (size_t i = 0; i < position.size(); i += kLanes) {
    const auto offsets = hn::Load(hn::RebindToSigned<Tag>(), exemplars + i);
    const Vector toward = hn::GatherIndex(Tag(), bests, offsets) - At(position.data(), i);
    Advance(position.data(), velocity, i, copy, All(copy.own_weight) * At(uniform, i) * toward);
  }
}

void Cross(Row out, const Parents& parents, double scale, double rate, const double* uniform) {
  const auto [target, base, plus, minus] = parents;
  for (size_t i = 0; i < out.size(); i += kLanes) {
    const Vector mutant = At(base, i) + All(scale) * (At(plus, i) - At(minus, i));
    Put(out.data(), i, hn::IfThenElse(At(uniform, i) < All(rate), mutant, At(target, i)));
  }
}

const Moves* MoveTable() {
  static constexpr Moves kTable = {Scatter, Combine, SquaredDistance, Fly, Learn, Cross};
  return &kTable;
}

}  // namespace merit::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace merit::search {

HWY_EXPORT(MoveTable);

const Moves& ChosenMoves() { return *HWY_DYNAMIC_DISPATCH(MoveTable)(); }

}  // namespace merit::search
#endif  // HWY_ONCE
