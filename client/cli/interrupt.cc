#include "client/cli/interrupt.h"

#include <semaphore.h>

#include <atomic>
#include <csignal>
#include <utility>

namespace bms::cli {
namespace {

sem_t interrupt_wake;
std::atomic<int> interrupt_signal = 0;

// A signal that the parent had ignored, as for a background job, stays so.
void HandleInterrupts(void (*handler)(int)) {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(number, handler) == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

}  // namespace

OnInterrupt::OnInterrupt(std::function<void()> last_words) {
  sem_init(&interrupt_wake, 0, 0);
  thread_ = std::thread([last_words = std::move(last_words)] {
    while (sem_wait(&interrupt_wake) != 0) {
    }
    if (interrupt_signal == 0) return;
    HandleInterrupts(SIG_DFL);
    last_words();
    std::raise(interrupt_signal);
  });
  HandleInterrupts([](int number) {
    interrupt_signal = number;
    sem_post(&interrupt_wake);
  });
}

OnInterrupt::~OnInterrupt() {
  HandleInterrupts(SIG_DFL);
  sem_post(&interrupt_wake);
  thread_.join();
}

bool OnInterrupt::Happened() { return interrupt_signal != 0; }

}  // namespace bms::cli
