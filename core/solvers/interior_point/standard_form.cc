#include "core/solvers/interior_point/standard_form.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/solvers/kernels.h"

namespace merit::convex {
namespace {

// change += now − before, where the cells are linked.
MERIT_VECTORIZED void AddChange(const double* before, const double* now, const uint8_t* linked,
                                size_t size, double* change) {
#pragma omp simd
  for (size_t i = 0; i < size; ++i) change[i] += linked[i] * (now[i] - before[i]);
}

}  // namespace

void Variables::Resize(size_t size) {
  slot.resize(size);
  for (Vector* field : {&direction, &width, &slope, &quadratic, &cubic}) field->resize(size);
}

void Variables::Reserve(size_t size) {
  slot.reserve(size);
  for (Vector* field : {&direction, &width, &slope, &quadratic, &cubic}) field->reserve(size);
}

void Variables::SumInto(const Vector& values, Vector& slots) const {
  std::fill(slots.begin(), slots.end(), 0.0);
  for (size_t k = 0; k < size(); ++k) slots[slot[k]] += direction[k] * values[k];
}

void Equations::Activity(const Vector& slots, Vector& activity) const {
  activity.assign(size(), 0.0);
  for (size_t t = 0; t < periods; ++t) {
    for (size_t part = 0; part < (has_upper ? 2 : 1); ++part) {
      const double* cells = slots.data() + part * cell_count() + t * columns;
      if (t > 0 && ramped > 0) {
        AddChange(cells - columns, cells, &linked[t * ramped], ramped, &activity[t * ramped]);
      }
      for (size_t r = first_row[t]; r < first_row[t + 1]; ++r) {
        if (rows[r].kind != Row::Kind::kReserve) {
          activity[ramp_count() + r] += Dot(CoefficientsOf(rows[r]), cells, columns);
        } else if (part == 1) {
          activity[ramp_count() + r] = std::reduce(cells, cells + columns);
        }
      }
    }
  }
}

void Equations::Price(const Vector& multipliers, Vector& prices) const {
  prices.resize(slot_count());
  for (size_t t = 0; t < periods; ++t) {
    double* lower = prices.data() + t * columns;
    std::fill_n(lower, columns, 0.0);
    double reserve = 0;
    for (size_t r = first_row[t]; r < first_row[t + 1]; ++r) {
      const double multiplier = multipliers[ramp_count() + r];
      if (rows[r].kind == Row::Kind::kReserve) {
        reserve = multiplier;
      } else if (multiplier != 0) {
        AddScaled(multiplier, CoefficientsOf(rows[r]), columns, lower);
      }
    }
    if (ramped > 0) {
      AddScaled(1, &multipliers[t * ramped], ramped, lower);
      if (t + 1 < periods) AddScaled(-1, &multipliers[(t + 1) * ramped], ramped, lower);
    }
    if (has_upper) {
      double* upper = lower + cell_count();
#pragma omp simd
      for (size_t i = 0; i < columns; ++i) upper[i] = lower[i] + reserve;
    }
  }
  std::copy(multipliers.begin(), multipliers.end(), prices.data() + first_slack());
}

double ComplementarityGap(const Variables& variables, const Vector& values, const Vector& prices,
                          size_t count) {
  double gap = 0;
  for (size_t k = 0; k < count; ++k) {
    const double price = variables.direction[k] * prices[variables.slot[k]];
    const double reduced = variables.SlopeAt(k, values[k]) - price;
    const double saving = std::abs(reduced) - 4e-15 * std::abs(price);
    double room = reduced > 0 ? values[k] : variables.width[k] - values[k];
    if (saving <= 0 || room <= 0) continue;
    const double curvature = variables.CurvatureAt(k, values[k]);
    if (curvature * room > saving) room = saving / curvature;
    gap += saving * room;
  }
  return gap;
}

}  // namespace merit::convex
