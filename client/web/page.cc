#include "client/web/page.h"

#include <openssl/sha.h>

#include <algorithm>
#include <array>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/embedded_file.h"

namespace merit {

EmbeddedFiles ViewBundles();

namespace {

constexpr char kTemplate[] = R"(<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Merit</title>
<link rel="icon" href="data:,">
<style>{style}</style>
</head>
<body>
<noscript>This page needs JavaScript.</noscript>
<script type="application/json" id="data">{data}</script>
<script>{script}</script>
</body>
</html>
)";

std::string Bundle(const std::string& name) {
  const EmbeddedFiles files = ViewBundles();
  return std::string(std::ranges::find(files, name, &EmbeddedFile::name)->content);
}

std::string HashSource(const std::string& text) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
  return absl::StrCat("'sha256-", absl::Base64Escape(std::string(digest.begin(), digest.end())),
                      "'");
}

std::string Page(const char* view, const char* connect_source, std::string_view data_json) {
  const std::string script = Bundle(absl::StrCat(view, ".js"));
  const std::string style = Bundle(absl::StrCat(view, ".css"));
  const std::string policy =
      absl::StrCat("default-src 'none'; script-src ", HashSource(script), "; style-src ",
                   HashSource(style), "; img-src data:; connect-src ", connect_source,
                   "; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'");
  // In JSON a "<" can stand only inside a string, where this spelling means the same and can
  // neither end the element nor open a comment.
  const std::string data =
      absl::StrReplaceAll({data_json.data(), data_json.size()}, {{"<", "\\u003c"}});
  // One pass, so that a name such as "{script}" in the data is left alone.
  return absl::StrReplaceAll(
      kTemplate,
      {{"{policy}", policy}, {"{style}", style}, {"{data}", data}, {"{script}", script}});
}

}  // namespace

std::string ReportPage(std::string_view data_json) { return Page("report", "'none'", data_json); }

std::string MonitorPage() { return Page("monitor", "'self'", "{}"); }

}  // namespace merit
