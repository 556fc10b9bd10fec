#include "client/files/json.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <map>
#include <nlohmann/json.hpp>
#include <utility>

#include "client/files/csv_text.h"
#include "client/files/refusal.h"

namespace merit::files {
namespace {

constexpr size_t kMaxDepth = 32;
constexpr size_t kMaxValues = 40'000'000;

// The parser reports no positions, so its input tells how far it has read.
struct Cursor {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  reference operator*() const { return *at; }
  Cursor& operator++() {
    *last_read = at++;
    return *this;
  }
  bool operator==(const Cursor& other) const { return at == other.at; }

  const char* at;
  const char** last_read;
};

// The method names are those of nlohmann's SAX interface.
class TreeBuilder {
 public:
  TreeBuilder(const Text& text, std::string_view unwanted_keys)
      : text_(text),
        unwanted_keys_(unwanted_keys),
        last_read_(text.content.data()),
        counted_(last_read_) {}

  Json Build() {
    const char* begin = text_.content.data();
    const size_t zero = text_.content.find('\0');  // The parser would take it for the end.
    if (zero != std::string::npos) {
      last_read_ = begin + zero;
      Refuse(text_.file, Line(), "not valid JSON: it holds a zero byte");
    }
    nlohmann::json::sax_parse(Cursor{begin, &last_read_},
                              Cursor{begin + text_.content.size(), &last_read_}, this,
                              nlohmann::json::input_format_t::json, /*strict=*/true,
                              /*ignore_comments=*/true);
    return std::move(root_);
  }

  bool null() { return Add(nullptr); }
  bool boolean(bool value) { return Add(value); }
  // It is called only for numbers with a minus sign, so its 0 is -0.
  bool number_integer(int64_t value) { return Add(value == 0 ? -0.0 : static_cast<double>(value)); }
  bool number_unsigned(uint64_t value) { return Add(static_cast<double>(value)); }
  bool number_float(double value, const std::string& /*text*/) { return Add(value); }
  bool string(std::string& value) { return Add(std::move(value)); }
  static bool binary(nlohmann::json::binary_t& /*value*/) { return false; }
  bool start_object(size_t /*size*/) { return Open(Json::Object()); }
  bool start_array(size_t /*size*/) { return Open(Json::Array()); }
  bool end_object() { return Close(); }
  bool end_array() { return Close(); }

  bool key(std::string& name) {
    if (skipping_) return true;
    skipping_ = IsOneOf(name, unwanted_keys_);
    const auto [first, is_new] = open_.back().key_lines.emplace(name, Line());
    if (!is_new) {
      Refuse(text_.file, Line(),
             "duplicate key " + Quoted(name) + ", first given on line " +
                 std::to_string(first->second));
    }
    std::get<Json::Object>(open_.back().json->value).push_back({std::move(name), Line(), {}});
    return true;
  }

  bool parse_error(size_t /*position*/, const std::string& token,
                   const nlohmann::json::exception& error) {
    std::string_view what = error.what();
    const size_t dash = what.find(" - ");
    what.remove_prefix(dash != std::string_view::npos ? dash + 3 : what.find("] ") + 2);
    std::string reason(what.substr(0, std::min<size_t>(what.find("; last read"), 120)));
    const std::string_view before =
        Trim({text_.content.data(), static_cast<size_t>(last_read_ - text_.content.data())});
    if ((*last_read_ == ']' || *last_read_ == '}') && before.ends_with(',')) {
      reason = std::string("remove the comma before '") + *last_read_ + "'";
    } else if (what.find("; last read") != std::string_view::npos) {
      constexpr size_t kShown = 20;
      const char* start = last_read_ - std::min(token.size(), std::min(before.size(), kShown));
      std::string_view rest(start, text_.content.data() + text_.content.size());
      const size_t line_end = rest.rfind('\n', static_cast<size_t>(last_read_ - start));
      if (line_end != std::string_view::npos && *last_read_ != '\n') {
        rest.remove_prefix(line_end + 1);
      }
      reason += " near " + Quoted(Trim(TakeLine(rest)));
    }
    Refuse(text_.file, Line(), "not valid JSON: " + reason);
  }

 private:
  struct Container {
    Json* json;
    std::map<std::string, int> key_lines;
  };

  int Line() {
    line_ += static_cast<int>(std::count(counted_, last_read_, '\n'));
    counted_ = last_read_;
    return line_;
  }

  Json& NextSlot() {
    if (open_.empty()) return root_;
    auto& parent = open_.back().json->value;
    if (auto* array = std::get_if<Json::Array>(&parent)) return array->emplace_back();
    return std::get<Json::Object>(parent).back().json;
  }

  template <typename T>
  bool Add(T value) {
    if (skipping_) {
      skipping_ = skipped_depth_ > 0;
      return true;
    }
    if (++values_ > kMaxValues) {
      Refuse(text_.file, Line(), "it holds more than " + Counted(kMaxValues, "value"));
    }
    latest_ = &NextSlot();
    latest_->line = Line();
    latest_->value.emplace<T>(std::move(value));
    return true;
  }

  template <typename T>
  bool Open(T container) {
    if (open_.size() + skipped_depth_ == kMaxDepth) {
      Refuse(text_.file, Line(), "it is nested more than " + Counted(kMaxDepth, "level") + " deep");
    }
    if (skipping_) {
      ++skipped_depth_;
      return true;
    }
    Add(std::move(container));
    open_.push_back({latest_, {}});
    return true;
  }

  bool Close() {
    if (skipping_) {
      skipping_ = --skipped_depth_ > 0;
    } else {
      open_.pop_back();
    }
    return true;
  }

  const Text& text_;
  std::string_view unwanted_keys_;
  bool skipping_ = false;
  size_t skipped_depth_ = 0;
  const char* last_read_;
  const char* counted_;
  int line_ = 1;
  size_t values_ = 0;
  Json root_;
  Json* latest_ = nullptr;
  std::vector<Container> open_;
};

}  // namespace

const Json* Json::Find(std::string_view key) const {
  if (const auto* members = As<Object>()) {
    for (const JsonMember& member : *members) {
      if (member.key == key) return &member.json;
    }
  }
  return nullptr;
}

std::string Json::Describe() const {
  if (const auto* flag = As<bool>()) return *flag ? "true" : "false";
  if (const auto* number = As<double>()) return "the number " + ExactNumber(*number);
  if (const auto* text = As<std::string>()) return "the text " + Quoted(*text);
  if (As<Array>() != nullptr) return "an array";
  return As<Object>() != nullptr ? "an object" : "null";
}

Json ParseJson(const Text& text, std::string_view unwanted_keys) {
  return TreeBuilder(text, unwanted_keys).Build();
}

}  // namespace merit::files
