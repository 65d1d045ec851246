#include <fmt/core.h>

#include "client/cli/command.h"
#include "client/cli/output/text.h"

namespace bms::cli {
namespace {

std::string Spelling(const Flag& flag) {
  if (flag.positional()) return flag.name + (flag.repeatable ? "..." : "");
  return flag.name + (flag.placeholder.empty() ? "" : " " + flag.placeholder);
}

std::string Usage(const Command& command) {
  if (!command.run) return " COMMAND [OPTIONS]";
  std::string usage;
  for (const Flag& flag : command.flags) {
    if (flag.required) {
      usage += " " + Spelling(flag);
    } else if (flag.positional()) {
      usage += " [" + Spelling(flag) + "]";
    }
  }
  return usage + " [OPTIONS]";
}

// A term with its description beside it, or below it if the term is too long.
std::string Entry(const std::string& term, const std::string& description,
                  size_t indent) {
  std::string text = Wrap(description, indent);
  if (term.size() + 4 > indent) return "  " + term + "\n" + text;
  return text.replace(2, term.size(), term);
}

}  // namespace

std::string Help(const Command& command, const std::string& path) {
  std::string help = fmt::format("{}.\n\nUsage: {}{}\n", command.summary, path,
                                 Usage(command));
  if (!command.details.empty()) help += "\n" + Wrap(command.details);
  if (!command.subcommands.empty()) help += "\nCommands:\n";
  for (const Command& subcommand : command.subcommands) {
    help += Entry(subcommand.name, subcommand.summary, 16);
  }
  std::string heading;
  for (const Flag& flag : command.flags) {
    if (flag.heading != heading) help += "\n" + flag.heading + ":\n";
    heading = flag.heading;
    help += Entry(Spelling(flag), flag.help, 27);
  }
  if (!command.examples.empty())
    help += "\nExamples:" + command.examples + "\n";
  return help;
}

}  // namespace bms::cli
