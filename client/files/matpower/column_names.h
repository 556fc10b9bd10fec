// MATPOWER's named constants, by which a case file's statements address columns.

#ifndef MERIT_CLIENT_FILES_MATPOWER_COLUMN_NAMES_H_
#define MERIT_CLIENT_FILES_MATPOWER_COLUMN_NAMES_H_

#include <array>
#include <string_view>

namespace merit::files::matlab {

struct IndexFunction {
  std::string_view name;
  // In the order of the function's results. Each is one more than the last, unless it says.
  std::string_view results;
};

inline constexpr std::array<IndexFunction, 4> kIndexFunctions = {{
    {"idx_bus",
     "PQ PV REF NONE BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P "
     "LAM_Q MU_VMAX MU_VMIN"},
    {"idx_gen",
     "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX=22 MU_PMIN MU_QMAX MU_QMIN "
     "PC1=11 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"},
    {"idx_brch",
     "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT QT MU_SF "
     "MU_ST ANGMIN=12 ANGMAX MU_ANGMIN=20 MU_ANGMAX"},
    {"idx_cost", "PW_LINEAR POLYNOMIAL MODEL=1 STARTUP SHUTDOWN NCOST COST"},
}};

}  // namespace merit::files::matlab

#endif  // MERIT_CLIENT_FILES_MATPOWER_COLUMN_NAMES_H_
