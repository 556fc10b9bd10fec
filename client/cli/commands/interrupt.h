#ifndef MERIT_CLIENT_CLI_COMMANDS_INTERRUPT_H_
#define MERIT_CLIENT_CLI_COMMANDS_INTERRUPT_H_

#include <stop_token>
#include <thread>

namespace merit::cli {

// While one exists, the first Ctrl-C or SIGTERM is a request to stop, and a second ends the
// program.
class Interrupt {
 public:
  Interrupt();
  ~Interrupt();

  std::stop_token token() const { return source_.get_token(); }

 private:
  std::stop_source source_;
  std::jthread relay_;
};

// Whether such a request has come.
bool WasInterrupted();

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_COMMANDS_INTERRUPT_H_
