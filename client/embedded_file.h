#ifndef MERIT_CLIENT_EMBEDDED_FILE_H_
#define MERIT_CLIENT_EMBEDDED_FILE_H_

#include <span>
#include <string_view>

namespace merit {

// A file that `merit_embed` (cmake/embed.cmake) built into the program.
struct EmbeddedFile {
  std::string_view name;  // Without its folder.
  std::string_view content;
};

using EmbeddedFiles = std::span<const EmbeddedFile>;

}  // namespace merit

#endif  // MERIT_CLIENT_EMBEDDED_FILE_H_
