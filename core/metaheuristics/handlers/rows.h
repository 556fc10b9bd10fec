#ifndef MERIT_CORE_METAHEURISTICS_HANDLERS_ROWS_H_
#define MERIT_CORE_METAHEURISTICS_HANDLERS_ROWS_H_

#include <cstddef>
#include <memory>
#include <new>
#include <span>

namespace merit::repair {

// Every row is a whole number of blocks, and a block fills the widest vector.
inline constexpr size_t kBlock = 8;
inline constexpr size_t kBlockBytes = kBlock * sizeof(double);

constexpr size_t PadToBlocks(size_t count) { return (count + kBlock - 1) / kBlock * kBlock; }

using Row = std::span<double>;
using ConstRow = std::span<const double>;

// Equal rows, aligned for vectors. They start unset: clearing a huge population at once would
// hold up a request to stop.
template <typename T>
class RowsOf {
 public:
  RowsOf() = default;
  RowsOf(size_t count, size_t width)
      : width_(width),
        cells_(static_cast<T*>(::operator new(count* width * sizeof(T), kAlignment))) {}

  explicit operator bool() const { return cells_ != nullptr; }
  std::span<T> operator[](size_t row) { return {cells_.get() + row * width_, width_}; }
  std::span<const T> operator[](size_t row) const { return {cells_.get() + row * width_, width_}; }

 private:
  static constexpr std::align_val_t kAlignment{kBlockBytes};
  struct Free {
    void operator()(T* cells) const { ::operator delete(cells, kAlignment); }
  };

  size_t width_ = 0;
  std::unique_ptr<T, Free> cells_;
};

using Rows = RowsOf<double>;

}  // namespace merit::repair

#endif  // MERIT_CORE_METAHEURISTICS_HANDLERS_ROWS_H_
