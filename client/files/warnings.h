// Keeps a reader's warnings short enough to be read, without losing any kind of them.

#ifndef MERIT_CLIENT_FILES_WARNINGS_H_
#define MERIT_CLIENT_FILES_WARNINGS_H_

#include "client/files/read_options.h"

namespace merit::files {

// Of warnings that differ only in their names and numbers, the first few stay. One more gives the
// places of the rest.
Warnings WithRepeatsFolded(const Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_WARNINGS_H_
