// Temporary: lets programs link until each solver is in place. A real definition overrides this.
#include "core/model/control.h"
#include "core/model/model.h"

namespace merit {
__attribute__((weak)) Outcome SolveNonconvex(const Model&, const Control&) { return {}; }
}  // namespace merit
