// usage: ipopt_peer PROBLEM.json REPEATS
// Solves one period of quadratic costs, with any losses, on Ipopt with exact sparse derivatives.
// Prints the cost and the median seconds.

#include <IpIpoptApplication.hpp>
#include <IpTNLP.hpp>
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <nlohmann/json.hpp>
#include <numeric>
#include <vector>

namespace {

using Ipopt::Index;

class Dispatch : public Ipopt::TNLP {
 public:
  explicit Dispatch(const nlohmann::json& problem) : demand_mw_(problem["demand"]["mw"][0]) {
    for (const auto& unit : problem["units"]) {
      const auto& curve = unit["polynomial"];
      units_.push_back({unit.value("min_mw", 0.0), unit["max_mw"], curve.value("constant", 0.0),
                        curve.value("linear", 0.0), curve.value("quadratic", 0.0)});
    }
    if (!problem.contains("losses")) return;
    for (const auto& row : problem["losses"]["b"]) b_.push_back(row["row"]);
  }

  double cost() const { return cost_; }
  bool is_lossless() const { return b_.empty(); }

  bool get_nlp_info(Index& n, Index& m, Index& jacobian, Index& hessian,
                    IndexStyleEnum& style) override {
    jacobian = n = static_cast<Index>(units_.size());
    m = 1;
    hessian = is_lossless() ? n : n * (n + 1) / 2;
    style = C_STYLE;
    return true;
  }

  bool get_bounds_info(Index n, double* low, double* high, Index /*m*/, double* row_low,
                       double* row_high) override {
    for (Index i = 0; i < n; ++i) {
      low[i] = units_[i].min_mw;
      high[i] = units_[i].max_mw;
    }
    *row_low = *row_high = demand_mw_;
    return true;
  }

  bool get_starting_point(Index n, bool /*init_x*/, double* x, bool /*init_z*/, double* /*z_low*/,
                          double* /*z_high*/, Index /*m*/, bool /*init_lambda*/,
                          double* /*lambda*/) override {
    for (Index i = 0; i < n; ++i) x[i] = (units_[i].min_mw + units_[i].max_mw) / 2;
    return true;
  }

  bool eval_f(Index n, const double* x, bool /*new_x*/, double& cost) override {
    cost = 0;
    for (Index i = 0; i < n; ++i) {
      cost += units_[i].constant + x[i] * (units_[i].linear + x[i] * units_[i].quadratic);
    }
    return true;
  }

  bool eval_grad_f(Index n, const double* x, bool /*new_x*/, double* gradient) override {
    for (Index i = 0; i < n; ++i) gradient[i] = units_[i].linear + 2 * x[i] * units_[i].quadratic;
    return true;
  }

  bool eval_g(Index n, const double* x, bool /*new_x*/, Index /*m*/, double* delivered) override {
    *delivered = 0;
    for (Index i = 0; i < n; ++i) *delivered += x[i] * (1 - Weighted(i, x));
    return true;
  }

  bool eval_jac_g(Index n, const double* x, bool /*new_x*/, Index /*m*/, Index /*count*/,
                  Index* rows, Index* columns, double* values) override {
    if (values == nullptr) {
      std::fill(rows, rows + n, 0);
      std::iota(columns, columns + n, 0);
      return true;
    }
    for (Index i = 0; i < n; ++i) values[i] = 1 - 2 * Weighted(i, x);
    return true;
  }

  bool eval_h(Index n, const double* /*x*/, bool /*new_x*/, double cost_weight, Index /*m*/,
              const double* lambda, bool /*new_lambda*/, Index /*count*/, Index* rows,
              Index* columns, double* values) override {
    for (Index i = 0, k = 0; i < n; ++i) {
      for (Index j = is_lossless() ? i : 0; j <= i; ++j, ++k) {
        if (values == nullptr) {
          rows[k] = i;
          columns[k] = j;
        } else {
          values[k] = (i == j ? 2 * cost_weight * units_[i].quadratic : 0) -
                      (is_lossless() ? 0 : 2 * *lambda * b_[i][j]);
        }
      }
    }
    return true;
  }

  void finalize_solution(Ipopt::SolverReturn /*status*/, Index /*n*/, const double* /*x*/,
                         const double* /*z_low*/, const double* /*z_high*/, Index /*m*/,
                         const double* /*rows*/, const double* /*lambda*/, double cost,
                         const Ipopt::IpoptData* /*data*/,
                         Ipopt::IpoptCalculatedQuantities* /*quantities*/) override {
    cost_ = cost;
  }

 private:
  struct Unit {
    double min_mw, max_mw, constant, linear, quadratic;
  };

  double Weighted(Index i, const double* x) const {
    return is_lossless() ? 0 : std::transform_reduce(b_[i].begin(), b_[i].end(), x, 0.0);
  }

  std::vector<Unit> units_;
  std::vector<std::vector<double>> b_;  // Symmetric, in 1/MW.
  double demand_mw_;
  double cost_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const Ipopt::SmartPtr<Dispatch> dispatch =
      new Dispatch(nlohmann::json::parse(std::ifstream(argv[1])));
  const Ipopt::SmartPtr<Ipopt::IpoptApplication> ipopt = IpoptApplicationFactory();
  ipopt->Options()->SetIntegerValue("print_level", 0);
  ipopt->Options()->SetStringValue("sb", "yes");
  ipopt->Options()->SetStringValue("mu_strategy", "adaptive");
  if (dispatch->is_lossless()) {
    ipopt->Options()->SetStringValue("hessian_constant", "yes");
    ipopt->Options()->SetStringValue("jac_c_constant", "yes");
  }
  if (ipopt->Initialize() != Ipopt::Solve_Succeeded) return 1;
  std::vector<double> seconds(std::max(1, std::atoi(argv[2])));
  for (double& took : seconds) {
    const auto start = std::chrono::steady_clock::now();
    if (ipopt->OptimizeTNLP(Ipopt::GetRawPtr(dispatch)) != Ipopt::Solve_Succeeded) return 1;
    took = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
  std::sort(seconds.begin(), seconds.end());
  std::printf("%.17g %.9g\n", dispatch->cost(), seconds[seconds.size() / 2]);
  return 0;
}
