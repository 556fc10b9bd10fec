#include "client/files/format.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "client/files/refusal.h"

namespace merit::files {
namespace {

using std::string_view_literals::operator""sv;

std::string Extension(std::string_view name) {
  const size_t dot = name.rfind('.');
  return dot == std::string_view::npos ? "" : Lower(name.substr(dot + 1));
}

std::string_view TakeWord(std::string_view& text) {
  const std::string_view word =
      TakeWhile(text, [](char c) { return IsLetter(c) || IsDigit(c) || c == '_'; });
  text = Trim(text);
  return word;
}

std::string_view WithoutLeadingComments(std::string_view text, std::string_view mark) {
  for (text = Trim(text); text.starts_with(mark); text = Trim(text)) TakeLine(text);
  return text;
}

bool IsJson(std::string_view text) {
  text = WithoutLeadingComments(text, "//");
  if (text.starts_with("/*") || text.starts_with('{')) return true;
  if (!Take(text, "[")) return false;
  text = Trim(text);  // A table's heading may also begin with a bracket.
  return text.empty() || IsDigit(text[0]) || "[]{\"-"sv.find(text[0]) != std::string_view::npos;
}

bool IsTextProto(std::string_view text) {
  text = WithoutLeadingComments(text, "#");
  const std::string_view field = TakeWord(text);
  const bool colon = Take(text, ":");
  text = Trim(text);
  if (field.empty() || text.empty()) return false;
  if (text[0] == '{' || text[0] == '<') return true;
  if (field == "name") return colon && (text[0] == '"' || text[0] == '\'');
  return colon && (text[0] == '[' || text.starts_with("STATUS_"));
}

bool IsMatlab(std::string_view text) {
  while (!text.empty()) {
    std::string_view line = Trim(TakeLine(text));
    const std::string_view word = TakeWord(line);
    if (IsOneOf(word, "function chgtab") && line.find('=') != std::string_view::npos) return true;
    if (word.empty() || !Take(line, ".")) continue;
    if (IsOneOf(TakeWord(line), "version baseMVA bus gen") && line.starts_with('=')) return true;
  }
  return false;
}

Format TextFormat(const Text& text) {
  const std::string extension = Extension(text.file);
  if (IsJson(text.content)) return Format::kJson;
  if (IsNameOfDelimited(text.file)) return Format::kDelimited;
  if (IsTextProto(text.content)) return Format::kTextProto;
  if (extension == "m" || IsMatlab(text.content)) return Format::kMatlab;
  if (extension == "json") return Format::kJson;
  if (IsOneOf(extension, "textproto txtpb pbtxt textpb prototxt")) return Format::kTextProto;
  return Format::kDelimited;
}

void RefuseOtherBinaries(const Source& source) {
  const std::string_view bytes = source.bytes;
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    Refuse(source.name, 0,
           "this is an old (.xls) or password-protected workbook; export it with File > Save As, "
           "as .xlsx or CSV");
  }
  if (bytes.starts_with("\x1F\x8B")) {
    Refuse(source.name, 0, "this file is compressed; unpack it with gunzip");
  }
  if (bytes.starts_with("%PDF-")) {
    Refuse(source.name, 0, "this is a PDF; copy its table into a spreadsheet and save that as CSV");
  }
}

// Many systems export a web page under the name .xls.
bool IsMarkup(std::string_view text) {
  text = Trim(text);
  if (!Take(text, "<")) return false;
  if (!Take(text, "?")) Take(text, "!");
  return IsOneOf(Lower(TakeWord(text)), "xml doctype html table");
}

bool LooksBinary(std::string_view text) {
  text = text.substr(0, 1024);
  const auto controls = std::count_if(text.begin(), text.end(), [](char c) {
    return static_cast<unsigned char>(c) < ' ' && c != '\t' && c != '\n';
  });
  return static_cast<size_t>(controls) > 4 + text.size() / 20;
}

}  // namespace

bool IsNameOfDelimited(std::string_view name) { return IsOneOf(Extension(name), "csv tsv"); }

Document Identify(const Source& source, const ReadOptions& options) {
  if (!source.files.empty()) return {Format::kFolder, {source.name}};
  const std::string extension = Extension(source.name);
  if (source.bytes.starts_with("PK\x03\x04")) return {Format::kWorkbook, {source.name}};
  if (extension == "mat" || source.bytes.starts_with("MATLAB 5.0 MAT-file") ||
      source.bytes.starts_with("MATLAB 7.3 MAT-file")) {
    return {Format::kMatFile, {source.name}};
  }
  RefuseOtherBinaries(source);
  Text text = Decode(source, options);
  if (LooksBinary(text.content)) {
    Refuse(source.name, 0,
           "this is not text, an .xlsx workbook or a MAT-file; export the data as CSV or JSON");
  }
  if (IsMarkup(text.content)) {
    Refuse(source.name, 0,
           "this is HTML or XML; open it in a spreadsheet and export it with File > Save As, as "
           ".xlsx or CSV");
  }
  const Format format = TextFormat(text);
  // In a MATPOWER case only comments and unused labels hold such text.
  if (format != Format::kMatlab) RefuseForeignCodePage(text);
  return {format, std::move(text)};
}

}  // namespace merit::files
