// What a program's variables and constraints stand for. Solvers never see it.

#ifndef MERIT_CORE_PROBLEM_LAYOUT_H_
#define MERIT_CORE_PROBLEM_LAYOUT_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "core/model/program.h"

namespace merit {

// A constraint that has a price to report, or can be named as a cause of infeasibility.
struct Requirement {
  enum class Kind : uint8_t {
    kStorageLevel,     // In MW of inflow.
    kFinalLevel,       // In MWh.
    kBalance,          // Only without a grid.
    kIslandLoss,       // Σ factor · injection − loss = Σ factor · load − offset.
    kSpinningReserve,  // Its range rises with `demand.reserve_mw`, as the next does with its
                       // product.
    kReserveProduct,
    kUserConstraint,  // Over the horizon, its range is the user's divided by the period's length.
    kEmissionCap,     // Likewise.
  };
  static constexpr int kWholeHorizon = -1;

  Kind kind = Kind::kBalance;
  int subject = 0;  // The position of the storage, island, product, constraint or pollutant.
  int period = 0;
  int constraint = 0;
};

// Variables by period and by what they belong to. `kNone` stands for one that is always 0.
struct Layout {
  struct Storage {
    int charge = kNone;
    int discharge = kNone;
    int spill = kNone;
    int level = kNone;
  };
  // The flow is `forth` less `back`.
  struct Link {
    int forth = kNone;
    int back = kNone;
  };
  struct Award {
    int period = 0;
    int product = 0;
    int resource = 0;  // Units, then storage.
    int variable = 0;
  };

  Table<int> output;
  Table<int> on;  // Empty without commitment; `kNone` for a unit that has none.
  Table<Storage> storage;
  Table<Link> links;
  Table<int> unserved;  // By bus. Empty without its price, as is the next.
  Table<int> surplus;
  std::vector<Award> awards;
  std::vector<Requirement> requirements;
};

}  // namespace merit

#endif  // MERIT_CORE_PROBLEM_LAYOUT_H_
