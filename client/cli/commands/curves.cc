#include "client/cli/commands/curves.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/files/write.h"

namespace merit::cli {
namespace {

constexpr size_t kMaxPoints = 8192;
constexpr int kMaxTrials = 200;

}  // namespace

std::string TraceRow(const v1::Progress& progress) {
  return absl::StrCat(progress.trial(), ",", progress.iteration(), ",", progress.evaluations(), ",",
                      ExactNumber(progress.elapsed_seconds()), ",",
                      progress.has_best_cost() ? ExactNumber(progress.best_cost()) : "", ",",
                      progress.has_lower_bound() ? ExactNumber(progress.lower_bound()) : "", ",",
                      ExactNumber(progress.violation_mw()), "\n");
}

void CurveSample::Add(const v1::Progress& progress) {
  if (progress.heartbeat() || progress.trial() > kMaxTrials) return;
  Curve& curve = trials_[progress.trial()];
  curve.last = progress;
  if (curve.seen++ % stride_ != 0) return;
  curve.kept.push_back(progress);
  if (++size_ < kMaxPoints) return;
  stride_ *= 2;
  size_ = 0;
  for (auto& [trial, other] : trials_) {
    std::vector<v1::Progress>& kept = other.kept;
    for (size_t i = 2; i < kept.size(); i += 2) kept[i / 2] = kept[i];
    kept.resize((kept.size() + 1) / 2);
    size_ += kept.size();
  }
}

std::vector<v1::Progress> CurveSample::Points() const {
  std::vector<v1::Progress> points;
  for (const auto& [trial, curve] : trials_) {
    points.insert(points.end(), curve.kept.begin(), curve.kept.end());
    if ((curve.seen - 1) % stride_ != 0) points.push_back(curve.last);
  }
  std::stable_sort(points.begin(), points.end(), [](const v1::Progress& a, const v1::Progress& b) {
    return a.elapsed_seconds() < b.elapsed_seconds();
  });
  return points;
}

}  // namespace merit::cli
