#include "client/cli/replay/differences.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "absl/strings/str_cat.h"

namespace merit::cli {
namespace {

constexpr double kToleranceMw = 1e-6;
constexpr double kPriceTolerance = 1e-4;

using Names = google::protobuf::RepeatedPtrField<std::string>;
using Value = std::optional<double>;

std::string NameAt(const Names& names, int index) {
  return index < names.size() ? names[index] : absl::StrCat("#", index + 1);
}

template <typename List, typename Read>
Value ValueAt(const List& list, int index, Read read) {
  return index < list.size() ? Value(std::invoke(read, list[index])) : std::nullopt;
}

Value PriceOf(const v1::Period& period) {
  return period.has_price() ? Value(period.price()) : std::nullopt;
}

class Comparer {
 public:
  explicit Comparer(const v1::Result& names) : names_(names) {}

  void Compare(int period, const v1::Period& then, const v1::Period& now) {
    period_ = period;
    const auto in = [](const Names& names) { return [&names](int i) { return NameAt(names, i); }; };
    const auto stores = in(names_.storage_names());
    const auto buses = in(names_.bus_names());
    Lists("online", in(names_.unit_names()), then.online(), now.online());
    Lists("output_mw", in(names_.unit_names()), then.output_mw(), now.output_mw());
    Lists("charge_mw", stores, then.storage(), now.storage(), &v1::StorageState::charge_mw);
    Lists("discharge_mw", stores, then.storage(), now.storage(), &v1::StorageState::discharge_mw);
    Lists("spill_mw", stores, then.storage(), now.storage(), &v1::StorageState::spill_mw);
    Lists("link_mw", in(names_.link_names()), then.link_mw(), now.link_mw());
    for (int r = 0; r < std::min(then.reserves_size(), now.reserves_size()); ++r) {
      const auto holder = [&](int i) {
        const int units = names_.unit_names_size();
        return absl::StrCat(NameAt(names_.reserve_names(), r), ": ",
                            i < units ? names_.unit_names(i) : stores(i - units));
      };
      Lists("award_mw", holder, then.reserves(r).award_mw(), now.reserves(r).award_mw());
    }
    const auto nobody = [] { return std::string(); };
    One("unserved_mw", nobody, then.unserved_mw(), now.unserved_mw());
    One("surplus_mw", nobody, then.surplus_mw(), now.surplus_mw());
    Lists("bus_unserved_mw", buses, then.bus_unserved_mw(), now.bus_unserved_mw());
    Lists("bus_surplus_mw", buses, then.bus_surplus_mw(), now.bus_surplus_mw());

    is_set_point_ = false;
    One("price", nobody, PriceOf(then), PriceOf(now));
    Lists("bus_price", buses, then.bus_prices(), now.bus_prices(), &v1::BusPrice::price);
    Lists("reserve_price", in(names_.reserve_names()), then.reserves(), now.reserves(),
          &v1::ReserveState::price);
    is_set_point_ = true;
  }

  std::vector<Difference> Take() { return std::move(differences_); }

 private:
  template <typename Name>
  void One(const char* field, Name name, Value then, Value now) {
    const double tolerance = is_set_point_ ? kToleranceMw : kPriceTolerance;
    if (then == now || (then && now && std::abs(*then - *now) <= tolerance)) return;
    differences_.push_back({period_, field, name(), then, now, is_set_point_});
  }

  template <typename Name, typename List, typename Read = std::identity>
  void Lists(const char* field, Name name, const List& then, const List& now, Read read = {}) {
    for (int i = 0; i < std::max(then.size(), now.size()); ++i) {
      One(
          field, [&] { return name(i); }, ValueAt(then, i, read), ValueAt(now, i, read));
    }
  }

  const v1::Result& names_;
  int period_ = 0;
  bool is_set_point_ = true;
  std::vector<Difference> differences_;
};

}  // namespace

std::vector<Difference> Differences(const v1::Result& recorded, const v1::Result& replayed) {
  Comparer comparer(replayed);
  for (int t = 0; t < std::min(recorded.periods_size(), replayed.periods_size()); ++t) {
    comparer.Compare(t + 1, recorded.periods(t), replayed.periods(t));
  }
  return comparer.Take();
}

}  // namespace merit::cli
