#include "client/cli/commands/command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/terminal/text.h"

namespace merit::cli {
namespace {

constexpr int kHelpColumn = 32;
constexpr int kHelpWidth = 80;

std::string Overview(const std::vector<Command>& commands) {
  std::string text =
      "Economic dispatch with a proven bound.\n"
      "Usage: merit COMMAND [OPTIONS]\n\nCommands:\n";
  for (const Command& command : commands) {
    absl::StrAppendFormat(&text, "  %-9s %s\n", command.name, command.summary);
  }
  return text + R"(
Examples:
  merit solve sinha-40-10500
  merit solve units.csv --demand 1800 --report dispatch.html
  merit compare sinha-13-1800
  merit solve --help

Exit codes: 0 optimal or feasible; 1 infeasible, nothing found or a failed check;
2 bad input or usage; 3 the service failed or could not be reached.
)";
}

bool AsksForHelp(const std::string& word) {
  return word == "--help" || word == "-h" || word == "help";
}

std::string LongName(const Flag& flag) { return flag.name.substr(0, flag.name.find(',')); }

std::string HelpText(const std::string& help) {
  std::string text = Wrap(help, kHelpWidth - kHelpColumn);
  text.pop_back();
  if (text.back() != '.' && text.back() != ']') text += '.';
  return text;
}

void Declare(const Command& command, CLI::App& app) {
  app.allow_extras();
  app.set_help_flag("-h,--help", "Show this help.");
  app.footer("Examples:\n" + command.examples);
  app.get_formatter()->column_width(kHelpColumn);
  app.get_formatter()->label("Positionals", "Arguments");
  app.get_formatter()->label("REQUIRED", "");
  for (const Argument& argument : command.arguments) {
    app.add_option(argument.name, CLI::callback_t(), HelpText(argument.help))
        ->required(argument.required);
  }
  for (const FlagGroup& group : command.groups) {
    for (const Flag& flag : group.flags) {
      const std::string help =
          HelpText(flag.variable.empty() ? flag.help : flag.help + " [$" + flag.variable + "]");
      CLI::Option* option = flag.value_name.empty()
                                ? app.add_flag(flag.name)->description(help)
                                : app.add_option(flag.name, CLI::callback_t(), help);
      option->take_all()->group(group.title)->option_text(flag.value_name);
    }
  }
}

// A stray word is often the value of a mistyped flag, so flags are blamed first.
absl::Status CheckLeftovers(const Command& command, const std::vector<std::string>& leftovers) {
  std::vector<std::string> names = {"--help"};
  for (const FlagGroup& group : command.groups) {
    for (const Flag& flag : group.flags) names.push_back(LongName(flag));
  }
  for (const std::string& word : leftovers) {
    if (word.size() < 2 || word[0] != '-' || word == "--") continue;
    const std::string name = word.substr(0, word.find('='));
    const std::string hint = DidYouMean(name, names);
    return absl::InvalidArgumentError(
        absl::StrCat(command.name, " has no flag ", name,
                     hint.empty() ? "; see merit " + command.name + " --help" : hint));
  }
  for (const std::string& word : leftovers) {
    if (word == "--") continue;
    return absl::InvalidArgumentError(absl::StrCat(
        "\"", word, "\" is one argument too many; see merit ", command.name, " --help"));
  }
  return absl::OkStatus();
}

std::string FromEnvironment(const Flag& flag) {
  const char* value = flag.variable.empty() ? nullptr : std::getenv(flag.variable.c_str());
  return value == nullptr ? "" : value;
}

absl::Status Store(const Flag& flag, const std::string& source, const std::string& value) {
  const absl::Status status = flag.set(value);
  return status.ok() ? status
                     : absl::InvalidArgumentError(absl::StrCat(source, ": ", status.message()));
}

absl::Status StoreFlags(const Command& command, const CLI::App& app,
                        const std::vector<std::string>& words) {
  absl::Status status;
  std::vector<const Flag*> given;
  std::vector<std::string> present;
  for (const FlagGroup& group : command.groups) {
    for (const Flag& flag : group.flags) {
      if (app.count(LongName(flag)) > 0) {
        given.push_back(&flag);
      } else if (const std::string value = FromEnvironment(flag); !value.empty()) {
        status.Update(Store(flag, flag.variable, value));
      } else {
        continue;
      }
      present.push_back(LongName(flag));
    }
  }
  for (const Flag* flag : given) {
    const std::string name = LongName(*flag);
    if (!flag->needs.empty() && std::count(present.begin(), present.end(), flag->needs) == 0) {
      return absl::InvalidArgumentError(absl::StrCat(name, " needs ", flag->needs));
    }
    for (const std::string& value : app.get_option(name)->results()) {
      // CLI11 takes the next word as the value even if it is a flag. Only "=" can mean that.
      const std::string joined = absl::StrCat(name, "=", value);
      if (value.starts_with("--") && std::count(words.begin(), words.end(), joined) == 0) {
        return absl::InvalidArgumentError(
            absl::StrCat(name, ": needs a value: ", flag->value_name));
      }
      status.Update(Store(*flag, name, value));
    }
  }
  return status;
}

absl::StatusOr<Invocation> Parse(const Command& command, const std::vector<std::string>& words) {
  CLI::App app(command.summary, "merit " + command.name);
  Declare(command, app);
  absl::Status status;
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));
  } catch (const CLI::CallForHelp&) {
    return Invocation(app.help());
  } catch (const CLI::ArgumentMismatch& error) {
    const std::string what = error.what();
    status = absl::InvalidArgumentError(what.substr(0, what.find(':')) + ": needs a value");
  } catch (const CLI::ParseError& error) {
    status = absl::InvalidArgumentError(
        absl::StrCat(error.what(), "; see merit ", command.name, " --help"));
  }
  absl::Status first = CheckLeftovers(command, app.remaining());
  first.Update(status);
  if (first.ok()) first = StoreFlags(command, app, words);
  if (!first.ok()) return first;
  for (const Argument& argument : command.arguments) {
    for (const std::string& value : app.get_option(argument.name)->results())
      *argument.value = value;
  }
  return Invocation(&command);
}

}  // namespace

absl::StatusOr<Invocation> ParseCommandLine(const std::vector<Command>& commands,
                                            const std::vector<std::string>& words) {
  if (words.empty()) {
    return absl::InvalidArgumentError(
        "name a command, as in `merit solve sinha-40-10500`; see merit --help");
  }
  const std::string& first = words[0];
  if (first == "--version" || first == "-V" || first == "version") {
    return Invocation("merit " MERIT_VERSION "\n");
  }
  if (AsksForHelp(first)) {
    if (words.size() == 1 || AsksForHelp(words[1])) return Invocation(Overview(commands));
    return ParseCommandLine(commands, {words[1], "--help"});
  }
  std::vector<std::string> names = {"--help", "--version"};
  for (const Command& command : commands) {
    if (command.name == first) return Parse(command, {words.begin() + 1, words.end()});
    names.push_back(command.name);
  }
  const std::string hint = DidYouMean(first, names);
  return absl::InvalidArgumentError(
      absl::StrCat("there is no command \"", first, "\"",
                   hint.empty() ? "; the command comes first: see merit --help" : hint));
}

}  // namespace merit::cli
