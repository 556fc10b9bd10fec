#include <gtest/gtest.h>

#include <chrono>
#include <future>
#include <vector>

#include "client/client.h"
#include "server/pool/memory_budget.h"
#include "server/server.h"
#include "tests/support/problems.h"

namespace merit {
namespace {

TEST(GuardMemory, StopsASolveWithItsBestScheduleWhenTheProcessOutgrowsTheEstimates) {
  const auto server = Server::Start({.max_memory_bytes = serving::kLeastMemoryBytes});
  ASSERT_TRUE(server.ok());
  const Client client = Client::OverChannel((*server)->InProcessChannel(), "test");
  v1::Options endless;
  endless.set_algorithm(v1::ALGORITHM_PSO);
  endless.set_iterations(2'000'000'000);
  endless.mutable_time_limit()->set_seconds(120);
  auto answer = std::async(std::launch::async, [&] {
    return client.Solve(LoadCase("single-period/walters-3-850"), endless);
  });

  const std::vector<char> unforeseen(serving::kLeastMemoryBytes, 1);
  while (answer.wait_for(std::chrono::milliseconds(20)) == std::future_status::timeout) {
    (*server)->GuardMemory();
  }
  const absl::StatusOr<v1::Result> result = answer.get();
  ASSERT_TRUE(result.ok()) << result.status();
  EXPECT_EQ(result->stop_reason(), v1::STOP_REASON_MEMORY_LIMIT);
  EXPECT_EQ(result->periods_size(), 1);
}

}  // namespace
}  // namespace merit
