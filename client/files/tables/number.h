// Numbers as tables spell them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 1'234.5, 1,2345E+03.

#ifndef MERIT_CLIENT_FILES_TABLES_NUMBER_H_
#define MERIT_CLIENT_FILES_TABLES_NUMBER_H_

#include <optional>
#include <string_view>

#include "client/files/read_options.h"
#include "client/files/tables/table.h"

namespace merit::files {

// The finite number that `text` spells with that decimal mark.
std::optional<double> ParseNumber(std::string_view text, DecimalMark mark);

// With either decimal mark.
bool IsNumber(const Cell& cell);

bool HasNumber(const Row& row);

// Dividing by 1000 gives the nearest number where multiplying by 0.001 does not.
inline double Scaled(double number, double scale) {
  return scale < 1 ? number / (1 / scale) : number * scale;
}

// Reads one table's numbers. Most can be read in one way only. For the likes of 1,800 it asks the
// table's other numbers, then the options, and refuses if neither tells.
class NumberReader {
 public:
  NumberReader(const ReadOptions& options, Warnings& warnings)
      : given_mark_(options.decimal), warnings_(warnings) {}

  // Call it on every cell that is meant to be a number, before reading any.
  void Observe(const Cell& cell);

  double Read(const Place& place);
  // Reads `part` of the place's text.
  double Read(const Place& place, std::string_view part);

 private:
  DecimalMark Settle(const Place& place, std::string_view text);

  std::optional<DecimalMark> given_mark_;
  Warnings& warnings_;
  bool saw_point_ = false;
  bool saw_comma_ = false;
  bool warned_ = false;
};

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_TABLES_NUMBER_H_
