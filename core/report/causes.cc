#include "core/report/causes.h"

namespace merit {

Diagnosis FindCauses(const v1::Problem&, const Topology&, const Compiled&, const Control&) {
  return {{{.text = "No schedule meets all constraints together."}}, true};
}

}  // namespace merit
