// Sets a problem's fields from cells.

#ifndef MERIT_CLIENT_FILES_SYSTEM_FIELD_READER_H_
#define MERIT_CLIENT_FILES_SYSTEM_FIELD_READER_H_

#include <string_view>

#include "client/files/system/book.h"
#include "client/files/system/layout.h"
#include "client/files/system/profiles.h"

namespace merit::files {

struct MutableField {
  google::protobuf::Message* message;
  const google::protobuf::FieldDescriptor* descriptor;
};

// Creates the messages on the path. Refuses, at `place`, to displace another field of a oneof.
MutableField ReachField(google::protobuf::Message& root, std::string_view path, const Place& place);

// Appends every period of the profile to a list of numbers, truth values or labels.
void ReadProfile(const Profiles::Profile& profile, const MutableField& list);

// Leaves the field alone if the cell is blank.
void ReadField(Columns& table, const Place& place, const FieldColumn& column, Profiles& profiles,
               google::protobuf::Message& row);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_SYSTEM_FIELD_READER_H_
