// Packs XML into a workbook. A mutated archive fails its checksums before any XML is read.

#ifndef MERIT_TESTS_FILES_FUZZ_WORKBOOK_H_
#define MERIT_TESTS_FILES_FUZZ_WORKBOOK_H_

#include <zip.h>

#include <string>
#include <string_view>

#include "client/files/text.h"

namespace merit {

// `parts` holds a sheet, the shared strings and the styles, separated by form feeds.
inline std::string WorkbookOf(std::string_view parts) {
  zip_source_t* buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(buffer);
  zip_t* zip = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  const auto add = [zip](const char* path, std::string_view xml) {
    const zip_int64_t index =
        zip_file_add(zip, path, zip_source_buffer(zip, xml.data(), xml.size(), 0), 0);
    zip_set_file_compression(zip, index, ZIP_CM_STORE, 0);
  };
  add("xl/workbook.xml", R"(<w><sheets><sheet name="S" id="1"/></sheets></w>)");
  add("xl/_rels/workbook.xml.rels",
      R"(<r><l Id="1" Target="sheet"/><l Type="/sharedStrings" Target="strings"/>)"
      R"(<l Type="/styles" Target="styles"/></r>)");
  for (const char* path : {"xl/sheet", "xl/strings", "xl/styles"}) {
    const std::string_view xml = files::TakeWhile(parts, [](char c) { return c != '\f'; });
    files::Take(parts, "\f");
    if (!xml.empty()) add(path, xml);
  }
  zip_close(zip);

  zip_stat_t stat;
  zip_source_stat(buffer, &stat);
  std::string bytes(stat.size, '\0');
  zip_source_open(buffer);
  zip_source_read(buffer, bytes.data(), bytes.size());
  zip_source_close(buffer);
  zip_source_free(buffer);
  return bytes;
}

}  // namespace merit

#endif  // MERIT_TESTS_FILES_FUZZ_WORKBOOK_H_
