#include "server/base/threads.h"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <utility>

namespace bms::server {

Pool::Pool(const char* name, int threads, bool background) {
  for (int i = 0; i < threads; ++i) {
    threads_.emplace_back([this, name, background] {
      pthread_setname_np(pthread_self(), name);
      if (background) {
        setpriority(PRIO_PROCESS, gettid(),
                    getpriority(PRIO_PROCESS, gettid()) + 10);
      }
      Work();
    });
  }
}

Pool::~Pool() {
  {
    std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  posted_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void Pool::Post(std::function<void()> task) {
  std::lock_guard lock(mutex_);
  tasks_.push_back(std::move(task));
  posted_.notify_one();
}

void Pool::Work() {
  for (;;) {
    std::unique_lock lock(mutex_);
    posted_.wait(lock, [this] { return stopping_ || !tasks_.empty(); });
    if (tasks_.empty()) return;
    const std::function<void()> task = std::move(tasks_.front());
    tasks_.pop_front();
    lock.unlock();
    task();
  }
}

Loop::Loop(const char* name, Clock::duration interval,
           std::function<void()> step)
    : thread_([this, name, interval, step = std::move(step)] {
        pthread_setname_np(pthread_self(), name);
        while (Sleep(interval)) step();
      }) {}

Loop::~Loop() {
  {
    std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

void Loop::Wake() {
  {
    std::lock_guard lock(mutex_);
    woken_ = true;
  }
  changed_.notify_one();
}

bool Loop::Sleep(Clock::duration interval) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, interval, [this] { return woken_ || stopping_; });
  woken_ = false;
  return !stopping_;
}

}  // namespace bms::server
