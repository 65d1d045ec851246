// The two kinds of thread that the server runs. `name` shows in top and perf,
// and has at most 15 characters.

#ifndef BMS_SERVER_BASE_THREADS_H_
#define BMS_SERVER_BASE_THREADS_H_

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace bms::server {

using Clock = std::chrono::steady_clock;

// Runs tasks in the order posted. The queue has no bound of its own: whoever
// posts holds a Quota's slot. Destruction runs what is left first.
class Pool {
 public:
  // A `background` pool gives way to other threads that want the processor.
  Pool(const char* name, int threads, bool background = false);
  ~Pool();

  void Post(std::function<void()> task);

 private:
  void Work();

  std::mutex mutex_;
  std::condition_variable posted_;
  std::deque<std::function<void()>> tasks_;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

// Repeats a step until destroyed: `interval` after the last, or when woken.
class Loop {
 public:
  Loop(const char* name, Clock::duration interval, std::function<void()> step);
  ~Loop();

  // A whole step starts after this call.
  void Wake();

 private:
  bool Sleep(Clock::duration interval);  // False when it is time to stop.

  std::mutex mutex_;
  std::condition_variable changed_;
  bool woken_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_BASE_THREADS_H_
