#include "client/cli/shell.h"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <mutex>
#include <system_error>

#include "absl/time/clock.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/console.h"

namespace bms::cli {
namespace {

constexpr absl::Duration kLongestNap = absl::Milliseconds(50);
constexpr absl::Duration kTimeToTidyUp = absl::Seconds(3);  // Then SIGKILL.
constexpr absl::Duration kSuspiciouslyLong = absl::Minutes(1);

// The child leads a process group. Returns the number of the error, or 0.
int SpawnShell(const std::string& command, int input, pid_t& child) {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
  // gRPC may have this process ignore SIGPIPE, which a pipeline relies on.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPIPE);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);
  const char* const arguments[] = {"sh", "-c", "--", command.c_str(), nullptr};
  const int error = posix_spawn(&child, "/bin/sh", &files, &attributes,
                                const_cast<char* const*>(arguments), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

absl::Status CouldNotRun(int error) {
  return absl::UnknownError("could not be run: " +
                            std::generic_category().message(error));
}

absl::Status Outcome(int ending) {
  if (WIFSIGNALED(ending)) {
    return absl::UnknownError(
        fmt::format("was ended by signal {}", WTERMSIG(ending)));
  }
  return WEXITSTATUS(ending) == 0
             ? absl::OkStatus()
             : absl::UnknownError(
                   fmt::format("ended with status {}", WEXITSTATUS(ending)));
}

void EndGroup(pid_t leader) {
  kill(-leader, SIGTERM);
  kill(-leader, SIGCONT);
  const absl::Time deadline = absl::Now() + kTimeToTidyUp;
  while (absl::Now() < deadline) {
    waitpid(leader, nullptr, WNOHANG);
    if (kill(-leader, 0) != 0) return;
    absl::SleepFor(kLongestNap);
  }
  kill(-leader, SIGKILL);
  waitpid(leader, nullptr, 0);
}

absl::Status AwaitShell(pid_t child, absl::Duration timeout) {
  const absl::Time start = absl::Now();
  bool may_caution = timeout == absl::InfiniteDuration();
  while (true) {
    int ending = 0;
    const pid_t ended = waitpid(child, &ending, WNOHANG);
    if (ended != 0) return ended > 0 ? Outcome(ending) : CouldNotRun(errno);
    const absl::Duration taken = absl::Now() - start;
    if (OnInterrupt::Happened() || taken >= timeout) {
      EndGroup(child);
      return absl::DeadlineExceededError("was ended after " +
                                         absl::FormatDuration(timeout));
    }
    if (may_caution && taken >= kSuspiciouslyLong) {
      may_caution = false;
      Note(
          "caution: The command still runs, and later events wait for it. "
          "--exec-timeout would end it.");
    }
    absl::SleepFor(std::min(taken / 8, kLongestNap));
  }
}

}  // namespace

absl::Status RunInShell(const std::string& command, std::string_view input,
                        absl::Duration timeout) {
  // Were this ignored by our parent, no exit status could be had.
  std::signal(SIGCHLD, SIG_DFL);
  std::mutex
      running;  // An interrupt waits for it, and so for the command's end.
  std::unique_lock started(running);
  const OnInterrupt on_interrupt(
      [&running] { const std::lock_guard ended(running); });
  const std::unique_lock until_return = std::move(started);

  // Unlike a pipe, a file needs no writer beside a command that may not read.
  const int file = memfd_create("event", MFD_CLOEXEC);
  const bool written = file >= 0 && pwrite(file, input.data(), input.size(),
                                           0) == std::ssize(input);
  pid_t child = 0;
  const int error = written ? SpawnShell(command, file, child) : errno;
  if (file >= 0) close(file);
  return written && error == 0 ? AwaitShell(child, timeout)
                               : CouldNotRun(error);
}

}  // namespace bms::cli
