// The request fuzzer's generator and checks, on fixed seeds.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>
#include <string>
#include <vector>

#include "tests/server/fuzz/promises.h"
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

TEST(RandomRequests, KeepThePromisesWithOddValuesToo) {
  for (int seed = 0; seed < Seeds(300); ++seed) {
    EXPECT_EQ(SolveAndCheck(RequestFromSeed(seed, true), std::chrono::milliseconds(30)).broken, "")
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace merit
