// The request fuzzer's generator and checks, on fixed seeds.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "tests/server/fuzz/promises.h"
#include "tests/support/problems.h"
#include "tests/support/seeds.h"

namespace merit {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

void AddFields(const Descriptor& type, std::set<std::string>& names) {
  for (int f = 0; f < type.field_count(); ++f) {
    names.emplace(type.field(f)->full_name());
    if (const Descriptor* inner = type.field(f)->message_type()) AddFields(*inner, names);
  }
}

void RemoveSetFields(const Message& message, std::set<std::string>& names) {
  const auto& access = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  access.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    names.erase(std::string(field->full_name()));
    if (field->message_type() == nullptr) continue;
    for (int i = 0; i < (field->is_repeated() ? access.FieldSize(message, field) : 1); ++i) {
      RemoveSetFields(field->is_repeated() ? access.GetRepeatedMessage(message, field, i)
                                           : access.GetMessage(message, field),
                      names);
    }
  }
}

TEST(RandomRequests, SetEveryFieldButLabelsAndBases) {
  std::set<std::string> unset;
  AddFields(*v1::Problem::descriptor(), unset);
  for (int seed = 0; seed < 500; ++seed) {
    RemoveSetFields(RequestFromSeed(seed, false).solve.problem(), unset);
  }
  EXPECT_THAT(unset, testing::Each(testing::AnyOf(testing::EndsWith(".name"),
                                                  testing::EndsWith(".base_mva"))));
}

TEST(RandomRequests, GetAScheduleWhereverOneIsKnownToExist) {
  int known = 0;
  for (int seed = 0; seed < Seeds(300); ++seed) {
    RandomRequest request = RequestFromSeed(seed, false);
    if (request.solve.options().algorithm() > v1::ALGORITHM_EXACT) continue;
    // A loose gap keeps the few hard ones short, and any bound is checked all the same.
    request.solve.mutable_options()->set_relative_gap(seed % 4 == 0 ? 1e-6 : 1e-3);
    const CheckedAnswer answer = SolveAndCheck(request, std::chrono::seconds(60));
    EXPECT_EQ(answer.broken, "") << "seed " << seed;
    if (!answer.has_feasible_witness) continue;
    ++known;
    EXPECT_FALSE(answer.result.periods().empty()) << "seed " << seed << "\n"
                                                  << RequestText(request);
  }
  EXPECT_GT(known, 100);
}

// Leaves nothing hard but the units' own data, and limits that an idle store or link meets.
void PriceEveryShortage(v1::Problem& problem) {
  problem.set_real_time(true);
  *problem.mutable_shortage_prices() =
      ProblemFromText(
          "shortage_prices { unserved: 900 surplus: 90 missing_reserve: 50 overload: 200 }")
          .shortage_prices();
  for (v1::Constraint& constraint : *problem.mutable_constraints())
    constraint.set_violation_price(9);
  for (v1::Unit& unit : *problem.mutable_units()) {
    // A run that `must_run` starts can still be too short for its minimum, or for its ramps.
    if (!unit.commitment().must_run().empty()) unit.mutable_commitment()->clear_min_up_hours();
  }
  for (v1::Pollutant& pollutant : *problem.mutable_pollutants()) pollutant.clear_max_tonnes();
  for (v1::ReserveProduct& product : *problem.mutable_reserves()) product.clear_shortage_steps();
  for (v1::Storage& store : *problem.mutable_storage()) {
    store.clear_final_mwh();
    store.clear_min_mwh();
  }
  if (!problem.has_network()) return;
  for (v1::Bus& bus : *problem.mutable_network()->mutable_buses()) bus.clear_loss_offset_mw();
  for (v1::Branch& branch : *problem.mutable_network()->mutable_branches()) {
    branch.clear_min_angle_degrees();
    branch.clear_max_angle_degrees();
  }
  for (v1::Link& link : *problem.mutable_network()->mutable_links()) {
    link.set_min_mw(std::min(0.0, link.min_mw()));
    link.set_max_mw(std::max(0.0, link.max_mw()));
  }
}

TEST(RandomRequests, AlwaysGetSetPointsInRealTimeWithEveryShortagePriced) {
  for (int seed = 0; seed < Seeds(200); ++seed) {
    RandomRequest request = RequestFromSeed(seed, false);
    PriceEveryShortage(*request.solve.mutable_problem());
    *request.solve.mutable_options() = OptionsFromText("relative_gap: 0.1");
    const CheckedAnswer answer = SolveAndCheck(request, std::chrono::seconds(60));
    EXPECT_EQ(answer.broken, "") << "seed " << seed;
    const bool is_refused = answer.result.status() == v1::STATUS_UNSPECIFIED;
    EXPECT_TRUE(is_refused || !answer.result.periods().empty())
        << "seed " << seed << ": " << answer.result.explanation() << "\n"
        << RequestText(request);
  }
}

TEST(RandomRequests, KeepThePromisesWithOddValuesToo) {
  constexpr int kSplitBesideAFuelChange = 7255;
  for (const int seed : SeedsAnd(300, {kSplitBesideAFuelChange})) {
    EXPECT_EQ(SolveAndCheck(RequestFromSeed(seed, true), std::chrono::milliseconds(30)).broken, "")
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace merit
