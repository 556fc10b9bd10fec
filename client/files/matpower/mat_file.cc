// A case needs only structs of real matrices. The library for this format would bring all of HDF5
// into the client for the sake of version 7.3, which a message covers instead.

#include "client/files/matpower/mat_file.h"

#include <zlib.h>

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/files/refusal.h"
#include "client/files/text.h"

namespace merit::files::matlab {
namespace {

constexpr size_t kHeaderBytes = 128;
constexpr size_t kMaxBytes = size_t{256} << 20;
constexpr int kMaxDepth = 3;

// The format's codes for an element's type, and for an array's class.
enum Type : uint32_t {
  kInt8 = 1,
  kUint8 = 2,
  kInt16 = 3,
  kUint16 = 4,
  kInt32 = 5,
  kUint32 = 6,
  kSingle = 7,
  kDouble = 9,
  kInt64 = 12,
  kUint64 = 13,
  kMatrix = 14,
  kCompressed = 15,
  kUtf8 = 16,
  kUtf16 = 17,
};
enum Class : uint32_t { kCell = 1, kStruct = 2, kChar = 4, kFirstNumeric = 6, kLastNumeric = 15 };
constexpr uint32_t kComplexFlag = 0x800;

struct Element {
  uint32_t type = 0;
  std::string_view data;
};

class MatFile {
 public:
  explicit MatFile(const Source& source) : source_(source) {}

  Variables Load() {
    std::string_view rest = source_.bytes;
    if (rest.size() < kHeaderBytes || std::endian::native != std::endian::little ||
        rest.substr(kHeaderBytes - 4, 4) != std::string_view("\0\1IM", 4)) {
      Fail("this kind of MAT-file is not read (only those saved with -v6 or -v7 are)");
    }
    for (rest.remove_prefix(kHeaderBytes); !rest.empty();) {
      Element element = Next(rest);
      std::string inflated;
      if (element.type == kCompressed) {
        inflated = Inflate(element.data);
        std::string_view inner = inflated;
        element = Next(inner);
      }
      if (element.type == kMatrix) ReadArray(element.data, "", 0);
    }
    return std::move(variables_);
  }

 private:
  [[noreturn]] void Fail(const std::string& what = "the MAT-file is damaged or cut short") const {
    Refuse(source_.name, 0,
           what + "; export the case in MATPOWER with savecase('case.m', loadcase('case.mat'))");
  }

  void Spend(size_t bytes) {
    if (bytes > bytes_left_) Fail("the MAT-file holds too much besides a case");
    bytes_left_ -= bytes;
  }

  Element Next(std::string_view& rest) const {
    if (rest.size() < 8) Fail();
    uint32_t type = 0;
    uint32_t size = 0;
    std::memcpy(&type, rest.data(), 4);
    std::memcpy(&size, rest.data() + 4, 4);
    if (type >> 16 != 0) {  // Up to four bytes are packed into the tag.
      const Element small{type & 0xFFFF, rest.substr(4, 4).substr(0, type >> 16)};
      rest.remove_prefix(8);
      return small;
    }
    if (size > rest.size() - 8) Fail();
    const Element element{type, rest.substr(8, size)};
    const size_t padded = type == kCompressed ? size : (size_t{size} + 7) / 8 * 8;
    rest.remove_prefix(std::min(rest.size(), 8 + padded));
    return element;
  }

  std::string Inflate(std::string_view packed) {
    for (size_t room = 8 * packed.size() + 256;; room *= 4) {
      Spend(room);
      std::string bytes(room, '\0');
      uLongf size = room;
      const int status = uncompress(reinterpret_cast<Bytef*>(bytes.data()), &size,
                                    reinterpret_cast<const Bytef*>(packed.data()), packed.size());
      if (status == Z_BUF_ERROR) continue;
      if (status != Z_OK) Fail();
      bytes.resize(size);
      return bytes;
    }
  }

  template <typename T>
  std::vector<double> Widen(std::string_view data) {
    Spend(data.size() / sizeof(T) * sizeof(double));
    std::vector<double> numbers;
    for (; data.size() >= sizeof(T); data.remove_prefix(sizeof(T))) {
      T number;
      std::memcpy(&number, data.data(), sizeof(T));
      numbers.push_back(static_cast<double>(number));
    }
    return numbers;
  }

  // MATLAB stores a matrix in the narrowest type that holds its values.
  std::vector<double> Numbers(const Element& element) {
    switch (element.type) {
      case kInt8:
        return Widen<int8_t>(element.data);
      case kUint8:
      case kUtf8:
        return Widen<uint8_t>(element.data);
      case kInt16:
        return Widen<int16_t>(element.data);
      case kUint16:
      case kUtf16:
        return Widen<uint16_t>(element.data);
      case kInt32:
        return Widen<int32_t>(element.data);
      case kUint32:
        return Widen<uint32_t>(element.data);
      case kSingle:
        return Widen<float>(element.data);
      case kDouble:
        return Widen<double>(element.data);
      case kInt64:
        return Widen<int64_t>(element.data);
      case kUint64:
        return Widen<uint64_t>(element.data);
      default:
        Fail();
    }
  }

  std::vector<double> NextCounts(std::string_view& rest) {
    const Element element = Next(rest);
    if (element.data.size() < 4) Fail();
    return Widen<uint32_t>(element.data);
  }

  void ReadArray(std::string_view rest, std::string name, int depth) {
    if (rest.empty()) {
      variables_[name] = {};
      return;
    }
    const auto flags = static_cast<uint32_t>(NextCounts(rest)[0]);
    const uint32_t array_class = flags & 0xFF;
    if (array_class > kLastNumeric) return;  // Objects and functions are laid out otherwise.
    const std::vector<double> size = NextCounts(rest);
    name += Next(rest).data.substr(0, 64);
    Spend(name.size() + sizeof(Value));
    Value value{.kind = Value::Kind::kOpaque};
    if (array_class == kStruct && size == std::vector<double>{1, 1} && depth < kMaxDepth) {
      ReadFields(rest, name, depth);
    } else if (array_class == kCell && size.size() == 2 && depth < kMaxDepth) {
      value.labels = ReadLabels(rest, size[0] == 1 ? size[1] : size[0], depth);
    } else if (array_class == kChar && size[0] == 1) {
      value.kind = Value::Kind::kText;
      for (const double code : Numbers(Next(rest))) {
        value.text += code >= 0 && code < 128 ? static_cast<char>(code) : '?';
      }
    } else if (array_class >= kFirstNumeric && size.size() == 2 && (flags & kComplexFlag) == 0) {
      const std::vector<double> by_column = Numbers(Next(rest));
      if (static_cast<double>(by_column.size()) != size[0] * size[1]) Fail();
      value = {.cells = by_column};
      if (!by_column.empty()) {
        value.rows = static_cast<size_t>(size[0]);
        value.columns = static_cast<size_t>(size[1]);
      }
      for (size_t i = 0; i < by_column.size(); ++i) {
        value.at(i % value.rows, i / value.rows) = by_column[i];
      }
    }
    variables_[name] = std::move(value);
  }

  // Cells are stored by column, so the first column comes first.
  std::vector<std::string> ReadLabels(std::string_view rest, double count, int depth) {
    std::vector<std::string> labels;
    while (!rest.empty() && static_cast<double>(labels.size()) < count) {
      Variables outer = std::exchange(variables_, {});
      ReadArray(Next(rest).data, "", depth + 1);
      labels.push_back(variables_[""].text);
      variables_ = std::move(outer);
    }
    return labels;
  }

  void ReadFields(std::string_view rest, const std::string& name, int depth) {
    const auto length = static_cast<size_t>(NextCounts(rest)[0]);
    for (std::string_view names = Next(rest).data; length > 0 && names.size() >= length;
         names.remove_prefix(length)) {
      std::string_view field = names.substr(0, std::min<size_t>(length, 64));
      field = field.substr(0, field.find('\0'));
      ReadArray(Next(rest).data, name + "." + std::string(field), depth + 1);
    }
  }

  const Source& source_;
  size_t bytes_left_ = kMaxBytes;
  Variables variables_;
};

}  // namespace

Workspace LoadMatFile(const Source& source) {
  Workspace workspace{.variables = MatFile(source).Load()};
  if (workspace.variables.contains("mpc.bus")) return workspace;
  std::vector<std::string> structs;
  for (const auto& [name, value] : workspace.variables) {
    const size_t dot = name.find('.');
    if (dot != std::string::npos && name.substr(dot) == ".bus")
      structs.push_back(name.substr(0, dot));
  }
  if (structs.size() > 1) {
    Refuse(source.name, 0,
           "it holds several cases, such as " + Quoted(structs[0]) + " and " + Quoted(structs[1]) +
               "; export one with savecase");
  }
  if (structs.size() == 1) {
    workspace.result = structs[0];
  } else if (workspace.variables.contains("bus")) {
    // Loose matrices are version 1, unless they say otherwise.
    workspace.result = "";
    workspace.variables.try_emplace("version", Value::Scalar(1));
  } else {
    Refuse(source.name, 0,
           "it holds no MATPOWER case; export a case with savecase, or a table with writetable");
  }
  return workspace;
}

}  // namespace merit::files::matlab
