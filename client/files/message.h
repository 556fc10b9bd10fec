// Fills a message from JSON or text-proto. Protobuf's own JSON parser gives no lines, and lets
// through nulls in arrays, nested arrays and duplicate keys, each of which shifts data silently.

#ifndef MERIT_CLIENT_FILES_MESSAGE_H_
#define MERIT_CLIENT_FILES_MESSAGE_H_

#include <string>

#include "client/files/json.h"
#include "client/files/text.h"
#include "google/protobuf/message.h"

namespace merit::files {

// Takes both spellings of field names. It knows the field types of problems and options.
void FillFromJson(const std::string& file, const Json& json, google::protobuf::Message& message,
                  Warnings& warnings);

// A number, or text that holds one. `path` names it in a refusal.
double JsonNumber(const std::string& file, const Json& json, const std::string& path);

void FillFromTextProto(const Text& text, google::protobuf::Message& message);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_MESSAGE_H_
