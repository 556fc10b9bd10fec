// A case file is a program: statements after its matrices may convert or change them. This runs
// the straight-line MATLAB that such files use, and refuses every other statement by its line.

#ifndef MERIT_CLIENT_FILES_MATPOWER_INTERPRETER_H_
#define MERIT_CLIENT_FILES_MATPOWER_INTERPRETER_H_

#include "client/files/matpower/value.h"
#include "client/files/text.h"

namespace merit::files::matlab {

Workspace Run(const Text& text);

}  // namespace merit::files::matlab

#endif  // MERIT_CLIENT_FILES_MATPOWER_INTERPRETER_H_
