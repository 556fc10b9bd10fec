#ifndef MERIT_SERVER_IDENTITY_H_
#define MERIT_SERVER_IDENTITY_H_

#include <string>

namespace merit {

// Who makes a call.
struct Identity {
  // A token's or certificate's name, or else the caller's address without its port.
  std::string name;
  // An operator sees and may cancel every job.
  bool is_operator = false;
};

}  // namespace merit

#endif  // MERIT_SERVER_IDENTITY_H_
