#include "client/cli/commands/interrupt.h"

#include <semaphore.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace merit::cli {
namespace {

// `timeout` and some shells deliver one interruption twice: to the process and to its group.
constexpr int64_t kEchoMs = 250;

// A handler may do next to nothing, so it wakes a thread that does the rest.
sem_t wake;
std::atomic<int64_t> first_signal_ms{0};

void OnSignal(int number) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  int64_t first_ms = 0;
  if (first_signal_ms.compare_exchange_strong(first_ms, now_ms)) {
    sem_post(&wake);
  } else if (now_ms - first_ms > kEchoMs) {
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

}  // namespace

Interrupt::Interrupt() {
  sem_init(&wake, 0, 0);
  relay_ = std::jthread([this](const std::stop_token& destroyed) {
    while (sem_wait(&wake) != 0) {
    }
    if (!destroyed.stop_requested()) source_.request_stop();
  });
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, OnSignal);
}

Interrupt::~Interrupt() {
  // After a signal the handler stays, lest its echo cut off the answer.
  if (!WasInterrupted()) {
    for (const int number : {SIGINT, SIGTERM}) std::signal(number, SIG_DFL);
  }
  relay_.request_stop();
  sem_post(&wake);
}

bool WasInterrupted() { return first_signal_ms != 0; }

}  // namespace merit::cli
