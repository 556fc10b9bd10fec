// The tables with a row for each period. Their columns are the demand, and the lists by period that
// the other tables ask for by name.

#ifndef MERIT_CLIENT_FILES_SYSTEM_PROFILES_H_
#define MERIT_CLIENT_FILES_SYSTEM_PROFILES_H_

#include <cstddef>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "client/files/system/book.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

// "profiles", and any name that begins with it.
bool IsProfilesTable(const NamedTable& named);

class Profiles {
 public:
  struct Profile {
    Columns* table;
    size_t column;
    bool is_used = false;
  };

  Profiles(const Book& book, const ReadOptions& options, Warnings& warnings);

  // 0 if no table has a row.
  int periods() const { return periods_; }
  // Whether a column `period` confirms the order of the rows.
  bool are_numbered() const { return are_numbered_; }

  bool Has(const std::string& cell) const;
  // The profile that a cell names.
  const Profile& Use(const Place& place);
  // The column with one of the headings of `DemandColumns`; null if it is absent or empty.
  const Profile* Demand(std::string_view heading) const;

  // A profile that nothing names is most likely a forgotten limit.
  void RefuseUnused() const;

 private:
  void Add(const Table& table, Columns& columns);
  void AddDemand(std::string_view heading, const Profile& profile);

  std::list<Columns> tables_;
  std::map<std::string, Profile> named_;
  std::map<std::string_view, Profile> demand_;
  int periods_ = 0;
  bool are_numbered_ = false;
};

// What the labels of the periods say of their length.
struct TimeStep {
  // 60 unless the labels are timestamps; absent if those are uneven or cannot be read.
  std::optional<double> minutes = 60;
  bool is_from_labels = false;
  bool runs_backward = false;
};

TimeStep StepOfTimes(const v1::Demand& demand);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_SYSTEM_PROFILES_H_
