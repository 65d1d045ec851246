#include "server/settings.h"

#include <CLI/CLI.hpp>
#include <chrono>
#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "common/manual/usage.h"

namespace bms::server {
namespace {

using std::chrono::milliseconds;

// The flag --max-streams is also the variable BMSD_MAX_STREAMS.
CLI::Option* WithVariable(CLI::Option* option) {
  const std::string name = absl::AsciiStrToUpper(option->get_lnames().front());
  return option->envname("BMSD_" + absl::StrReplaceAll(name, {{"-", "_"}}));
}

template <typename T>
CLI::Option* Flag(CLI::App& app, const char* name, const char* type, T& value,
                  const char* help) {
  return WithVariable(app.add_option(name, value, help))
      ->type_name(type)
      ->capture_default_str();
}

template <typename T>
void Limit(CLI::App& app, const char* name, T& value, const char* help,
           int64_t least = 1, int64_t most = 1'000'000'000) {
  Flag(app, name, "N", value, help)
      ->check(CLI::Range(least, most).description(""));
}

milliseconds ParseDuration(const std::string& flag, const std::string& text) {
  const size_t split = text.find_first_not_of("0123456789.");
  const std::map<std::string, double> units = {
      {"ms", 1}, {"s", 1e3}, {"m", 60e3}, {"h", 3600e3}, {"d", 86400e3}};
  const auto unit = units.find(text.substr(std::min(split, text.size())));
  double count = 0;
  if (unit != units.end() && absl::SimpleAtod(text.substr(0, split), &count)) {
    count *= unit->second;
  }
  if (count < 10 || count > 36500 * units.at("d")) {
    throw CLI::ValidationError(
        flag,
        "'" + text + "' is not a time from 10ms to 36500d, like 5s or 12h");
  }
  return milliseconds(static_cast<int64_t>(count));
}

CLI::Option* Duration(CLI::App& app, const char* name, milliseconds& value,
                      const char* help) {
  const auto parse = [name, &value](const std::string& text) {
    value = ParseDuration(name, text);
  };
  return WithVariable(app.add_option_function<std::string>(name, parse, help))
      ->type_name("TIME");
}

int64_t ParseSize(const std::string& flag, const std::string& text) {
  const size_t split = text.find_first_not_of("0123456789.");
  const std::map<std::string, double> units = {
      {"b", 1},        {"kb", 1e3},     {"mb", 1e6},
      {"gb", 1e9},     {"tb", 1e12},    {"kib", 0x1p10},
      {"mib", 0x1p20}, {"gib", 0x1p30}, {"tib", 0x1p40}};
  const auto unit = units.find(absl::AsciiStrToLower(
      absl::StripAsciiWhitespace(text.substr(std::min(split, text.size())))));
  double count = 0;
  // A bare number other than 0 is more likely meant as MiB than as bytes.
  if (text == "0" ||
      (unit != units.end() && absl::SimpleAtod(text.substr(0, split), &count) &&
       (count *= unit->second) <= 1000 * units.at("tib"))) {
    return static_cast<int64_t>(count);
  }
  throw CLI::ValidationError(
      flag,
      "'" + text + "' is not a size up to 1000TiB, like 500MiB or 20GB, or 0");
}

void AddStoreFlags(CLI::App& app, Settings& settings) {
  app.option_defaults()->group("Store");
  Flag(app, "--data-dir", "DIR", settings.data_dir,
       "The folder of the embedded store");
  Flag(app, "--database", "URL", settings.database,
       "Use PostgreSQL instead: postgresql://user@host/name");
  WithVariable(app.add_option_function<std::string>(
                   "--keep-readings",
                   [&settings](const std::string& text) {
                     settings.engine.keep_readings_bytes =
                         ParseSize("--keep-readings", text);
                   },
                   "The room for the readings of all streams; 0 keeps none"))
      ->type_name("SIZE")
      ->default_str("1GiB");
  Duration(
      app, "--retention-age", settings.engine.retention_age,
      "Remove events older than this, like 90d; unset, age does not count");
  Limit(app, "--retention-count", settings.engine.retention_count,
        "Keep this many of the newest events; 0 keeps all", 0, INT64_MAX / 2);
}

void AddAccessFlags(CLI::App& app, AccessOptions& access) {
  app.option_defaults()->group("Access, for both ports");
  CLI::Option* const cert = Flag(app, "--tls-cert", "FILE", access.tls_cert,
                                 "Serve TLS with this certificate chain");
  cert->needs(Flag(app, "--tls-key", "FILE", access.tls_key, "Its private key")
                  ->needs(cert));
  Flag(app, "--tls-client-ca", "FILE", access.tls_client_ca,
       "Require a client certificate from this authority")
      ->needs(cert);
  Flag(app, "--token-file", "FILE", access.token_file,
       "Require a token; a line each: TOKEN ROLE[,ROLE] [PREFIX ...]");
  WithVariable(app.add_flag("--allow-insecure", access.allow_insecure,
                            "Listen beyond loopback without TLS and login"));
}

void AddHttpFlags(CLI::App& app, HttpOptions& http) {
  app.option_defaults()->group("The HTTP port");
  WithVariable(app.add_flag("--http-ingest", http.ingest,
                            "Take readings by POST /v1/readings"));
  WithVariable(app.add_option("--http-host", http.hosts,
                              "Without login, answer to this name beside "
                              "loopback's; several with commas"))
      ->type_name("NAME")
      ->delimiter(',')
      ->allow_extra_args(false);
  Duration(app, "--http-timeout", http.limits.timeout,
           "For a whole request, a whole answer, or an idle connection")
      ->default_str("30s");
  Limit(app, "--max-http-connections", http.limits.max_connections,
        "At once; past it, the one that has been waited for longest is closed");
}

void AddLimitFlags(CLI::App& app, Settings& settings) {
  EngineOptions& engine = settings.engine;
  app.option_defaults()->group("Limits");
  Limit(app, "--max-calibrations", engine.max_calibrations, "In the store");
  Limit(app, "--max-streams", engine.max_streams, "In the store");
  Limit(app, "--max-writers", engine.max_writers, "At once on this node");
  Limit(app, "--max-subscribers", engine.max_subscribers,
        "At once on this node");
  Limit(app, "--max-waiting-calls", engine.max_waiting_calls,
        "Calls and HTTP requests that wait for the store, on this node");
  Limit(app, "--max-analyses", engine.max_analyses,
        "Calibrate, detect and classify calls at once", 1, 256);
  Limit(app, "--max-analysis-readings", engine.max_analysis_readings,
        "In one such call");
  Limit(app, "--max-in-flight-mib", settings.max_in_flight_mib,
        "Network buffers of all calls together, on each port", 16);
  Limit(app, "--max-metric-streams", engine.max_metric_streams,
        "Streams with series of their own in /metrics", 0);
}

void AddCommands(CLI::App& app, Settings& settings) {
  const auto command = [&](const char* name, Command value, const char* help) {
    return app.add_subcommand(name, help)
        ->fallthrough()
        ->callback([&settings, value] { settings.command = value; });
  };
  app.option_defaults()->group("Options");
  app.require_subcommand(0, 1);
  command("health", Command::kHealth,
          "Exit with 0 if the server at --http-listen is ready")
      ->add_flag("--live", settings.live, "Only ask whether it is alive");
  command("backup", Command::kBackup,
          "Copy the store in --data-dir, even while a server uses it")
      ->add_option("--out", settings.backup_dir, "The new data folder")
      ->type_name("DIR")
      ->required();
  command("migrate", Command::kMigrate,
          "Copy the store in --data-dir into the empty --database");
}

common::Usage UsageOf(const CLI::App& app) {
  const bool is_root = app.get_parent() == nullptr;
  common::Usage usage = {app.get_name(), app.get_description(),
                         is_root ? " [OPTIONS] [COMMAND]" : " [OPTIONS]"};
  if (usage.summary.ends_with('.')) usage.summary.pop_back();
  if (is_root) {
    usage.details = "Without a command, it serves until it is stopped.";
  }
  for (const CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr()) continue;
    std::string help = option->get_description();
    if (!option->get_default_str().empty()) {
      help += " (default " + option->get_default_str() + ")";
    }
    if (!option->get_envname().empty()) {
      help += ". Also from " + option->get_envname();
    }
    usage.flags.push_back(
        {option->get_name(),
         option->get_items_expected_max() == 0 ? "" : option->get_type_name(),
         help, option->get_group()});
  }
  for (const CLI::App* command : app.get_subcommands({})) {
    usage.subcommands.push_back(UsageOf(*command));
  }
  return usage;
}

void AddManualFlags(CLI::App& app) {
  const auto print = [](const std::string& text) {
    std::cout << text;
    throw CLI::Success();
  };
  app.add_flag_callback(
      "--manual",
      [&app, print] {
        print(common::ManualPage(UsageOf(app), 8, BMS_VERSION));
      },
      "Print the manual page, for man -l -");
  app.add_flag_callback(
      "--completion",
      [&app, print] { print(common::BashCompletion(UsageOf(app))); },
      "Print the completion for bash");
}

}  // namespace

std::variant<Settings, int> ParseSettings(int argc, const char* const* argv) {
  Settings settings;
  CLI::App app("Finds changes of level in streams of readings.", "bmsd");
  app.set_version_flag("--version", "bmsd " BMS_VERSION);
  AddManualFlags(app);
  Flag(app, "--listen", "HOST:PORT", settings.listen, "For gRPC");
  Flag(app, "--http-listen", "HOST:PORT", settings.http_listen,
       "For the live page, /v1/, metrics and health");
  Flag(app, "--address-file", "FILE", settings.address_file,
       "Once serving, write both addresses here as JSON; useful with port 0");
  Duration(app, "--progress-interval", settings.engine.progress_interval,
           "Between progress marks for an idle subscriber")
      ->default_str("5s");
  Flag(app, "--log-level", "LEVEL", settings.log_level, "What to log")
      ->check(CLI::IsMember({"debug", "info", "warning", "error"}));
  AddStoreFlags(app, settings);
  AddAccessFlags(app, settings.access);
  AddHttpFlags(app, settings.http);
  AddLimitFlags(app, settings);
  AddCommands(app, settings);

  try {
    app.parse(argc, argv);
    if (settings.command == Command::kMigrate && settings.database.empty()) {
      throw CLI::RequiredError("--database");
    }
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  settings.http.limits.max_in_flight_bytes = settings.max_in_flight_mib << 20;
  settings.http.limits.max_waiting = settings.engine.max_waiting_calls;
  return settings;
}

}  // namespace bms::server
