#ifndef MERIT_TESTS_SERVER_FUZZ_CHOICES_H_
#define MERIT_TESTS_SERVER_FUZZ_CHOICES_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <limits>

namespace merit {

// Choices drawn from the fuzzer's bytes. When they run out, each choice is the plainest one.
class Choices {
 public:
  Choices(const uint8_t* data, size_t size) : data_(data), left_(size) {}

  int Below(int count) { return Byte() % count; }
  bool OneIn(int count) { return Below(count) == count - 1; }
  // On a coarse grid, so that ties and touching edges are common.
  double Between(double low, double high) {
    return low + (high - low) * std::min(Byte(), 250) / 250;
  }

  double OddNumber(double present) {
    using Real = std::numeric_limits<double>;
    const std::array<double, 22> odd = {0,
                                        -0.0,
                                        1,
                                        -1,
                                        -present,
                                        present * 1e3,
                                        present * 1e-3,
                                        present + 1e-7,
                                        1e-9,
                                        1e-30,
                                        1e-300,
                                        1e6,
                                        1e9,
                                        -1e9,
                                        1e12,
                                        present * (1 + 1e-15),
                                        1e15,
                                        1e300,
                                        Real::max(),
                                        Real::denorm_min(),
                                        Real::infinity(),
                                        Real::quiet_NaN()};
    if (!OneIn(8)) return odd[Below(odd.size())];
    std::array<uint8_t, sizeof(double)> bytes = {};
    for (uint8_t& byte : bytes) byte = Byte();
    std::memcpy(&present, bytes.data(), sizeof present);
    return present;
  }

  int32_t OddInteger() {
    using Integer = std::numeric_limits<int32_t>;
    const std::array<int32_t, 5> odd = {-1, 1000, 100'000, Integer::max(), Integer::min()};
    return OneIn(3) ? odd[Below(odd.size())] : Below(9);
  }

 private:
  int Byte() {
    if (left_ == 0) return 0;
    --left_;
    return *data_++;
  }

  const uint8_t* data_;
  size_t left_;
};

}  // namespace merit

#endif  // MERIT_TESTS_SERVER_FUZZ_CHOICES_H_
