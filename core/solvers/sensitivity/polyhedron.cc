#include "core/solvers/sensitivity/polyhedron.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit::sensitivity {
namespace {

constexpr double kLeastGain = 1e-9;
constexpr double kLeastRate = 1e-8;
constexpr double kNoRoom = 1e-10;

double LargestSize(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace

Polyhedron::Polyhedron(linear::SparseMatrix faces, std::vector<double> limits)
    : faces_(std::move(faces)),
      room_(std::move(limits)),
      point_(faces_.rows),
      edges_(faces_.rows, faces_.rows),
      held_(faces_.rows, kNone),
      rates_(room_.size()) {
  for (int k = 0; k < faces_.rows; ++k) edges_(k, k) = 1;
}

int Polyhedron::Follow(int edge, double sign, bool by_least_index) {
  faces_.MultiplyTransposed(edges_.row(edge), rates_);
  const double least_rate = kLeastRate * LargestSize(edges_.row(edge));
  double longest = kInfinity;
  for (size_t face = 0; face < rates_.size(); ++face) {
    if (sign * rates_[face] > least_rate)
      longest = std::min(longest, (room_[face] + kNoRoom) / (sign * rates_[face]));
  }
  // Of the faces that it reaches at about the same time, the steepest makes the safest pivot.
  int reached = kNone;
  for (int face = 0; face < std::ssize(rates_); ++face) {
    const double rate = sign * rates_[face];
    if (rate <= least_rate || room_[face] > longest * rate) continue;
    if (reached == kNone || (!by_least_index && rate > sign * rates_[reached])) reached = face;
  }
  if (reached == kNone) return kNone;
  const double step = room_[reached] / rates_[reached];
  for (size_t face = 0; face < rates_.size(); ++face)
    room_[face] = std::max(0.0, room_[face] - step * rates_[face]);
  for (size_t i = 0; i < point_.size(); ++i) point_[i] += step * edges_.row(edge)[i];
  return reached;
}

void Polyhedron::Exchange(int edge, int face) {
  const std::span<double> pivot = edges_.row(edge);
  for (double& entry : pivot) entry /= rates_[face];
  for (int k = 0; k < edges_.rows(); ++k) {
    double rate = 0;
    for (size_t at = faces_.start[face]; at < faces_.start[face + 1]; ++at)
      rate += faces_.value[at] * edges_(k, faces_.row[at]);
    if (k == edge || rate == 0) continue;
    for (int i = 0; i < edges_.columns(); ++i) edges_(k, i) -= rate * pivot[i];
  }
  held_[edge] = face;
}

std::optional<double> Polyhedron::Maximize(std::span<const Term> objective, int64_t& work_left) {
  const int size = edges_.rows();
  double scale = 0;
  for (const Term& term : objective) scale = std::max(scale, std::abs(term.weight));
  for (int steps = 0; work_left > 0; ++steps) {
    // Bland's rule cannot cycle, but is slow, so it comes late.
    const bool by_least_index = steps > 4 * size + 20;
    int best = kNone;
    double best_gain = 0;
    for (int k = 0; k < size; ++k) {
      double gain = 0;
      for (const auto& [i, weight] : objective) gain += weight * edges_(k, i);
      if ((held_[k] == kNone ? std::abs(gain) : -gain) <= kLeastGain * scale) continue;
      if (best != kNone &&
          (by_least_index ? held_[k] >= held_[best] : std::abs(gain) <= std::abs(best_gain)))
        continue;
      best = k;
      best_gain = gain;
    }
    work_left -= size * std::ssize(objective);
    if (best == kNone) {
      double value = 0;
      for (const auto& [i, weight] : objective) value += weight * point_[i];
      return value;
    }
    work_left -= 3 * std::ssize(faces_.row) + 20 * int64_t{size};
    const int face = Follow(best, best_gain > 0 ? 1 : -1, by_least_index);
    if (face == kNone) return kInfinity;
    Exchange(best, face);
  }
  return std::nullopt;
}

}  // namespace merit::sensitivity
