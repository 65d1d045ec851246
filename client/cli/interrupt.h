// Last words on SIGINT, SIGTERM and SIGHUP.

#ifndef BMS_CLIENT_CLI_INTERRUPT_H_
#define BMS_CLIENT_CLI_INTERRUPT_H_

#include <functional>
#include <thread>

namespace bms::cli {

// While this lives, such a signal runs `last_words` on another thread and then
// ends the process as usual. A second signal ends it at once. One at a time.
class OnInterrupt {
 public:
  explicit OnInterrupt(std::function<void()> last_words);
  ~OnInterrupt();

  static bool Happened();

 private:
  std::thread thread_;
};

}  // namespace bms::cli

#endif  // BMS_CLIENT_CLI_INTERRUPT_H_
