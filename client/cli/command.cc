#include "client/cli/command.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <new>

#include "absl/strings/cord.h"
#include "client/cli/output/console.h"

namespace bms::cli {
namespace {

constexpr char kUsagePayload[] = "bms/usage";

// docs/cli.md promises these numbers.
int ExitStatus(const absl::Status& status) {
  if (status.GetPayload(kUsagePayload)) return 2;
  switch (status.code()) {
    case absl::StatusCode::kOk:
      return 0;
    case absl::StatusCode::kInvalidArgument:
      return 3;
    case absl::StatusCode::kNotFound:
      return 4;
    case absl::StatusCode::kAborted:
    case absl::StatusCode::kAlreadyExists:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kOutOfRange:
      return 5;
    case absl::StatusCode::kDeadlineExceeded:
    case absl::StatusCode::kUnavailable:
      return 6;
    case absl::StatusCode::kPermissionDenied:
    case absl::StatusCode::kUnauthenticated:
      return 7;
    case absl::StatusCode::kResourceExhausted:
      return 8;
    default:
      return 1;
  }
}

void Declare(const Flag& flag, CLI::App& app) {
  const auto parse = [&flag, &app](const std::string& text) {
    // As when a script leaves a variable unset: --stream $ID --close.
    if (text.starts_with("--") && !flag.positional() &&
        app.get_option_no_throw(text) != nullptr) {
      throw CLI::ValidationError(flag.name + " needs a value");
    }
    if (const absl::Status status = flag.parse(text); !status.ok()) {
      throw CLI::ValidationError(flag.name + " must be " +
                                 std::string(status.message()) + ", not '" +
                                 text + "'");
    }
  };
  CLI::Option* option = nullptr;
  if (flag.positional() || !flag.placeholder.empty()) {
    const auto parse_all = [&flag, parse](const CLI::results_t& texts) {
      if (texts.size() > 1 && !flag.repeatable) {
        throw CLI::ValidationError(flag.name + " may be given only once");
      }
      std::for_each(texts.begin(), texts.end(), parse);
      return true;
    };
    option = app.add_option(flag.name, parse_all)->take_all();
    if (flag.repeatable && flag.positional()) {
      option->expected(1, -1)->allow_extra_args();
    }
  } else {
    option = app.add_flag_callback(flag.name, [parse] { parse(""); });
  }
  option->required(flag.required);
  for (const std::string& other : flag.excludes) option->excludes(other);
  for (const std::string& other : flag.needs) option->needs(other);
}

void Declare(const Command& command, CLI::App& app) {
  app.allow_extras();  // Reported by Parse, which can say more.
  app.require_subcommand(0, 1);
  for (const Flag& flag : command.flags) Declare(flag, app);
  for (const Command& subcommand : command.subcommands) {
    Declare(subcommand, *app.add_subcommand(subcommand.name));
  }
}

// The innermost command that the arguments reached.
struct Chosen {
  const Command* command;
  std::string path;
};

Chosen Choose(const Command& command, const CLI::App& app) {
  for (const Command& subcommand : command.subcommands) {
    if (!app.got_subcommand(subcommand.name)) continue;
    Chosen chosen = Choose(subcommand, *app.get_subcommand(subcommand.name));
    chosen.path = command.name + " " + chosen.path;
    return chosen;
  }
  return {&command, command.name};
}

absl::Status RefuseExtras(const Command& command, const CLI::App& app) {
  for (const std::string& extra : app.remaining(true)) {
    if (extra == "--") continue;
    if (extra.size() > 1 && extra.starts_with('-')) {
      // Whatever follows "=" may be a token.
      const std::string name = extra.substr(0, extra.find('='));
      return UsageError("unknown option " + name + Suggestion(command, name));
    }
    if (command.run) return UsageError("unexpected argument '" + extra + "'");
    return UsageError("unknown command '" + extra + "'" +
                      Suggestion(command, extra));
  }
  return absl::OkStatus();
}

absl::Status RunInMemory(const Command& command) {
  try {
    return command.run();
  } catch (const std::bad_alloc&) {
    return absl::UnknownError(
        "out of memory; give fewer readings at a time, or use 'bms scan' "
        "without --plot, whose memory stays constant");
  }
}

}  // namespace

Flag::Flag(std::string_view spelling, Parser parser, std::string description)
    : name(spelling.substr(0, spelling.find(' '))),
      placeholder(spelling.substr(std::min(name.size() + 1, spelling.size()))),
      parse(std::move(parser)),
      help(std::move(description)) {}

Flag& Flag::Required() {
  required = true;
  return *this;
}

Flag& Flag::Repeatable() {
  repeatable = true;
  return *this;
}

Flag& Flag::Excludes(std::string earlier_flag) {
  excludes.push_back(std::move(earlier_flag));
  return *this;
}

Flag& Flag::Needs(std::string earlier_flag) {
  needs.push_back(std::move(earlier_flag));
  return *this;
}

Flag& Command::Add(std::string_view spelling, Parser parser, std::string help) {
  Flag& flag = flags.emplace_back(spelling, std::move(parser), std::move(help));
  flag.heading = flag.positional() ? "Arguments" : heading;
  return flag;
}

absl::Status UsageError(const std::string& message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsagePayload, absl::Cord());
  return status;
}

int Run(const Command& root, int argc, const char* const* argv) {
  CLI::App app;
  app.set_version_flag("--version", BMS_VERSION);
  Declare(root, app);

  // CLI11 takes the arguments backwards. "bms help X" is "bms X --help".
  std::vector<std::string> arguments(argv + 1, argv + argc);
  if (!arguments.empty() && arguments.front() == "help") {
    arguments.erase(arguments.begin());
    arguments.emplace_back("--help");
  }
  if (arguments.size() == 1 && arguments[0] == "--manual") {
    return ExitStatus(Print(common::ManualPage(UsageOf(root), 1, BMS_VERSION)));
  }
  if (arguments.size() == 1 && arguments[0] == "--completion") {
    return ExitStatus(Print(common::BashCompletion(UsageOf(root))));
  }
  std::reverse(arguments.begin(), arguments.end());

  absl::Status status;
  bool wants_help = false;
  try {
    app.parse(arguments);
  } catch (const CLI::CallForVersion&) {
    return ExitStatus(Print(root.name + " " BMS_VERSION "\n"));
  } catch (const CLI::CallForHelp&) {
    wants_help = true;
  } catch (const CLI::ArgumentMismatch& error) {
    const std::string what = error.what();  // It starts with the flag.
    status = UsageError(what.substr(0, what.find(':')) + " needs a value");
  } catch (const CLI::ParseError& error) {
    status = UsageError(error.what());
  }

  const auto [command, path] = Choose(root, app);
  if (wants_help) return ExitStatus(Print(Help(*command, path)));
  // A misspelt option explains the errors that follow from it.
  if (absl::Status extras = RefuseExtras(*command, app); !extras.ok()) {
    status = std::move(extras);
  }
  if (status.ok() && !command->run) {
    std::fputs(Help(*command, path).c_str(), stderr);
    return ExitStatus(UsageError(""));
  }
  if (status.ok()) status = RunInMemory(*command);
  if (!status.ok()) Note("error: " + std::string(status.message()));
  if (status.GetPayload(kUsagePayload)) Note("See '" + path + " --help'.");
  return ExitStatus(status);
}

}  // namespace bms::cli
