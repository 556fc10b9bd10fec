// Tells a file's format, from its content where it can, so that standard input works too.

#ifndef MERIT_CLIENT_FILES_FORMAT_H_
#define MERIT_CLIENT_FILES_FORMAT_H_

#include "client/files/read.h"
#include "client/files/text.h"

namespace merit::files {

enum class Format { kJson, kTextProto, kMatlab, kDelimited, kWorkbook, kFolder, kMatFile };

struct Document {
  Format format;
  Text text;  // Its content is empty for a workbook, a folder or a MAT-file.
};

// Whether the name ends in .csv or .tsv.
bool IsNameOfDelimited(std::string_view name);

// Refuses other binary formats, and says how to export those that it knows.
Document Identify(const Source& source, const ReadOptions& options);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_FORMAT_H_
