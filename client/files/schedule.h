// Schedules from JSON and text-proto.

#ifndef MERIT_CLIENT_FILES_SCHEDULE_H_
#define MERIT_CLIENT_FILES_SCHEDULE_H_

#include "client/files/text.h"
#include "merit/v1/problem.pb.h"

namespace merit::files {

v1::Schedule ScheduleFromJson(const Text& text, const v1::Problem& problem, Warnings& warnings);

v1::Schedule ScheduleFromTextProto(const Text& text, const v1::Problem& problem,
                                   Warnings& warnings);

// Gives a schedule of outputs alone the on/off plan that they imply, if the problem needs one.
void InferOnline(const std::string& file, const v1::Problem& problem, v1::Schedule& schedule,
                 Warnings& warnings);

}  // namespace merit::files

#endif  // MERIT_CLIENT_FILES_SCHEDULE_H_
