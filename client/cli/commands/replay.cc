#include <google/protobuf/util/time_util.h>
#include <unistd.h>

#include <algorithm>
#include <memory>
#include <optional>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/flag_values.h"
#include "client/cli/commands/interrupt.h"
#include "client/cli/commands/records.h"
#include "client/cli/commands/result_output.h"
#include "client/cli/commands/service.h"
#include "client/cli/replay/archive.h"
#include "client/cli/replay/replay_view.h"
#include "client/files/write.h"

namespace merit::cli {
namespace {

constexpr size_t kRecordsShown = 20;

struct ReplayFlags {
  std::string directory;
  RecordQuery query;
  std::optional<TimeSpan> at;
  bool show = false;
  std::string export_path;
  DisplayFlags display;
  ServiceFlags service{.fallback = ServiceFlags::Fallback::kInProcess};
};

absl::StatusOr<FoundRecords> Find(const ReplayFlags& flags, const RecordQuery& query) {
  absl::StatusOr<FoundRecords> found = FindRecords(flags.directory, query);
  if (found.ok()) {
    for (const std::string& fault : found->faults) Tell("warning: " + fault);
  }
  return found;
}

absl::StatusOr<ExitCode> List(const ReplayFlags& flags) {
  if (flags.show || !flags.export_path.empty()) {
    return absl::InvalidArgumentError("--show and --export need a JOB or --at");
  }
  RecordQuery query = flags.query;
  const bool is_cut = flags.display.format == Format::kTable && !flags.display.focus.all &&
                      query.span.begin == absl::InfinitePast();
  if (is_cut) query.most = kRecordsShown + 1;
  absl::StatusOr<FoundRecords> found = Find(flags, query);
  if (!found.ok()) return found.status();
  const Screen screen = ScreenOf(STDOUT_FILENO);
  std::string note;
  if (is_cut && found->records.size() > kRecordsShown) {
    found->records.erase(found->records.begin());
    note = Footnote(screen, "--from TIME or --all lists earlier records.");
  }
  return PrintAndExit(RecordListText(found->records, flags.display.format, screen) + note,
                      found->faults.empty() ? ExitCode::kSuccess : ExitCode::kBadInput);
}

absl::StatusOr<v1::Record> Choose(const ReplayFlags& flags) {
  RecordQuery query = flags.query;
  if (flags.at && !query.job_id.empty()) {
    return absl::InvalidArgumentError("give a JOB or --at, not both");
  }
  if (flags.at) query.span.end = std::min(query.span.end, flags.at->end);
  query.with_schedule_only = flags.at.has_value();
  query.most = 1;
  query.whole = true;
  absl::StatusOr<FoundRecords> found = Find(flags, query);
  if (!found.ok()) return found.status();
  if (found->records.empty()) {
    return absl::NotFoundError(
        absl::StrCat(flags.directory, " has no record of ",
                     flags.at ? "a schedule by that time" : "job \"" + query.job_id + "\""));
  }
  return std::move(found->records.front());
}

absl::StatusOr<ExitCode> Show(const ReplayFlags& flags, const v1::Record& record) {
  const ExitCode code =
      record.result().periods().empty() ? ExitCode::kNoSchedule : ExitCode::kSuccess;
  if (flags.display.format == Format::kJson) return PrintAndExit(MessageJson(record), code);
  if (flags.display.format == Format::kTable) {
    const absl::Status status = Print(RecordHeading(record, ScreenOf(STDOUT_FILENO)));
    if (!status.ok() && !absl::IsAborted(status)) return status;
  }
  if (record.has_result()) return PrintResult(record.problem(), record.result(), flags.display);
  Tell(absl::StrCat("the job failed: ", record.job().error()));
  return code;
}

absl::StatusOr<ExitCode> Export(const ReplayFlags& flags, const v1::Record& record) {
  if (flags.export_path == "-") return PrintAndExit(ProblemJson(record.problem()));
  OutputFile file;
  absl::Status status = file.Open(flags.export_path, {});
  file.Append(ProblemJson(record.problem()));
  status.Update(file.Commit());
  if (!status.ok()) return status;
  return ExitCode::kSuccess;
}

// The request's options, with what the server chose: the seed, the threads and when to stop.
v1::Options OptionsToRepeat(const v1::Record& record) {
  using google::protobuf::util::TimeUtil;
  v1::Options options = record.options();
  if (!record.has_result()) return options;
  const v1::Result& result = record.result();
  options.set_seed(result.options().seed());
  options.set_threads(result.options().threads());
  if (result.stop_reason() == v1::STOP_REASON_TIME_LIMIT ||
      result.stop_reason() == v1::STOP_REASON_CANCELLED ||
      result.stop_reason() == v1::STOP_REASON_MEMORY_LIMIT) {
    const auto spent = TimeUtil::NanosecondsToDuration(
        static_cast<int64_t>(std::clamp(result.solve_seconds(), 1e-3, 1e9) * 1e9));
    if (!options.has_time_limit() || TimeUtil::DurationToMilliseconds(spent) <
                                         TimeUtil::DurationToMilliseconds(options.time_limit())) {
      *options.mutable_time_limit() = spent;
    }
  }
  return options;
}

absl::StatusOr<ExitCode> SolveAgain(const ReplayFlags& flags, const v1::Record& record) {
  const absl::StatusOr<Service> service = OpenService(flags.service);
  if (!service.ok()) return service.status();
  const Interrupt interrupt;
  Replay replay = {.record = record,
                   .result = service->client.Solve(
                       record.problem(), OptionsToRepeat(record),
                       {.timeout = flags.service.timeout, .abandon = interrupt.token()})};
  if (replay.result.ok()) {
    replay.differences = Differences(record.result(), *replay.result);
  } else if (!absl::IsInvalidArgument(replay.result.status())) {
    return replay.result.status();
  }
  return PrintAndExit(
      ReplayText(replay, flags.display.format, flags.display.focus.all, ScreenOf(STDOUT_FILENO)),
      replay.IsSame() ? ExitCode::kSuccess : ExitCode::kNoSchedule);
}

absl::StatusOr<ExitCode> RunReplay(const ReplayFlags& flags) {
  if (const absl::Status status = CheckDisplay(flags.display, {}); !status.ok()) return status;
  if (flags.query.job_id.empty() && !flags.at) return List(flags);
  const absl::StatusOr<v1::Record> record = Choose(flags);
  if (!record.ok()) return record.status();
  if (flags.show && flags.export_path.empty()) return Show(flags, *record);
  if (!record->has_problem()) {
    return absl::InvalidArgumentError(absl::StrCat("job ", record->job().job_id(),
                                                   " was refused unread: ", record->job().error()));
  }
  if (flags.export_path.empty()) return SolveAgain(flags, *record);
  absl::StatusOr<ExitCode> code = Export(flags, *record);
  return code.ok() && flags.show ? Show(flags, *record) : code;
}

FlagGroup RecordFlagGroup(ReplayFlags& flags) {
  TimeSpan& span = flags.query.span;
  return {
      "Records",
      {{"--from", "TIME", "Only answers from this time on: 14:05, 2026-12-24 or both.",
        Parsed(ParseTimeSpan, [&span](TimeSpan time) { span.begin = time.begin; })},
       {"--to", "TIME", "Only answers up to the end of this day, minute or second.",
        Parsed(ParseTimeSpan, [&span](TimeSpan time) { span.end = time.end; })},
       {"--client", "NAME", "Only this client's.", Text(flags.query.client)},
       {"--at", "TIME", "In place of JOB: the last schedule that was sent by then.",
        Parsed(ParseTimeSpan, [&flags](TimeSpan time) { flags.at = time; })},
       {"--show", "", "Show the recorded result, and do not solve.", Switch(flags.show)},
       {"--export", "FILE", "Write the problem as JSON, and do not solve; - is standard output.",
        Text(flags.export_path)}}};
}

}  // namespace

Command ReplayCommand() {
  const auto flags = std::make_shared<ReplayFlags>();
  FlagGroup display = DisplayFlagGroup(flags->display);
  std::erase_if(display.flags, [](const Flag& flag) { return flag.name == "--progress"; });
  return {.name = "replay",
          .summary = "List a server's records, or solve one again and compare.",
          .examples = R"(  merit replay /var/lib/merit --from 14:00 --to 14:10
  merit replay /var/lib/merit --at 14:05 --client ems --show
  merit replay /var/lib/merit JOB
  merit replay /var/lib/merit JOB --export problem.json)",
          .arguments = {{"DIR", "The server's --record-dir.", &flags->directory},
                        {"JOB", "The job to solve again. Default: list the records.",
                         &flags->query.job_id, /*required=*/false}},
          .groups = {RecordFlagGroup(*flags), display, ServiceFlagGroup(flags->service)},
          .run = [flags] { return RunReplay(*flags); }};
}

}  // namespace merit::cli
