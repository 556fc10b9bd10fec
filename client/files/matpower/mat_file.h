// Loads a case from a level 5 MAT-file, as MATPOWER's savecase, SciPy and pandapower write it.

#ifndef MERIT_CLIENT_FILES_MATPOWER_MAT_FILE_H_
#define MERIT_CLIENT_FILES_MATPOWER_MAT_FILE_H_

#include "client/files/matpower/value.h"
#include "client/files/read.h"

namespace merit::files::matlab {

// Refuses the other kinds of MAT-file, and says how to export them.
Workspace LoadMatFile(const Source& source);

}  // namespace merit::files::matlab

#endif  // MERIT_CLIENT_FILES_MATPOWER_MAT_FILE_H_
