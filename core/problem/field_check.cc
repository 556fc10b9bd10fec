#include "core/problem/field_check.h"

#include "absl/strings/str_cat.h"
#include "core/model/wording.h"

namespace merit {

Field Field::Of(const char* kind, const std::string& owner) const {
  Field owned = *this;
  owned.kind_ = kind;
  owned.owner_ = &owner;
  return owned;
}

std::string Field::ToString() const {
  std::string path;
  std::string owner;
  for (const Field* step = this; step != nullptr; step = step->parent_) {
    path = step->name_ == nullptr
               ? absl::StrCat("[", step->index_, "]", path)
               : absl::StrCat(step->parent_ != nullptr ? "." : "", step->name_, path);
    if (step->owner_ != nullptr && !step->owner_->empty()) {
      owner = absl::StrCat(" (", step->kind_, " ", Quoted(*step->owner_), ")");
    }
  }
  return path + owner;
}

bool FieldCheck::Refuse(const Field& field, std::string_view complaint) {
  if (ok()) status_ = absl::InvalidArgumentError(field.ToString() + " " + std::string(complaint));
  return false;
}

bool FieldCheck::Refuse(const Field& field, double value, std::string_view rule) {
  return Refuse(field, absl::StrCat("is ", NumberText(value), ", but ", std::string(rule)));
}

bool FieldCheck::Sized(const Field& field, int size, int wanted, const char* each) {
  return size == wanted ||
         Refuse(field, absl::StrCat("has size ", size, ", but needs one entry for each ", each,
                                    " (", wanted, ")"));
}

bool FieldCheck::UnderLimit(const Field& field, double count, const char* counted,
                            const char* limit_name, int64_t limit) {
  return count <= static_cast<double>(limit) ||
         Refuse(field, absl::StrCat("has ", NumberText(count), " ", counted, ", but the limit ",
                                    limit_name, " is ", limit));
}

bool FieldCheck::RefuseRange(const Field& field, double value, double low, double high) {
  return Finite(field, value) &&
         Refuse(field, value,
                absl::StrCat("must be between ", NumberText(low), " and ", NumberText(high)));
}

bool FieldCheck::RefuseUnder(const Field& field, double value, const char* other, double least) {
  return Refuse(field, value,
                absl::StrCat("must be at least ", other, " (", NumberText(least), ")"));
}

bool FieldCheck::RefuseUnknown(const Field& field, int number) {
  return Refuse(field, absl::StrCat("sets field number ", number,
                                    ", which this version of Merit does not know"));
}

}  // namespace merit
