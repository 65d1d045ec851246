#include "tests/engine/clients.h"

#include <gtest/gtest.h>

#include <stdexcept>
#include <utility>

#include "common/status_macros.h"
#include "tests/store/wait_for.h"

namespace bms::server {

void Mailbox::Post(const std::function<void()>& write) {
  std::lock_guard lock(mutex_);
  if (!end_) write();
  changed_.notify_all();
}

void Mailbox::End(const absl::Status& status) {
  std::lock_guard lock(mutex_);
  EXPECT_FALSE(end_) << "a call ended twice";
  end_ = status;
  changed_.notify_all();
}

bool Mailbox::Await(const std::function<bool()>& take) {
  std::unique_lock lock(mutex_);
  bool taken = false;
  if (!changed_.wait_for(lock, kPatience,
                         [&] { return (taken = take()) || end_; })) {
    throw std::runtime_error("the engine never answered");
  }
  return taken;
}

absl::Status Mailbox::AwaitEnd() {
  Await([] { return false; });
  return *end_;
}

absl::StatusOr<std::shared_ptr<TestWriter>> TestWriter::Open(
    Engine& engine, const std::string& stream, bool cancelled) {
  v1::IngestOpen request;
  request.set_stream(stream);
  request.set_calibration("c");
  auto self = std::make_shared<TestWriter>();
  self->cancelled_ = cancelled;
  BMS_ASSIGN_OR_RETURN(self->writer_, engine.streams().Open(request, {}, self));
  return self;
}

bool TestWriter::Push(int64_t first_index, std::span<const double> values) {
  v1::ReadingBatch batch;
  batch.set_first_index(first_index);
  batch.mutable_values()->Add(values.begin(), values.end());
  writer_->Push(std::move(batch));
  return mailbox_.Await([this] { return std::exchange(wanted_, false); });
}

absl::Status TestWriter::Finish() {
  writer_->Finish(absl::OkStatus());
  return mailbox_.AwaitEnd();
}

int64_t TestWriter::acknowledged() {
  int64_t index = 0;
  mailbox_.Await([&] {
    index = acknowledged_;
    return true;
  });
  return index;
}

void TestWriter::ReadNext() {
  mailbox_.Post([this] { wanted_ = true; });
}

void TestWriter::Send(v1::IngestResponse response) {
  mailbox_.Post([&] {
    EXPECT_GE(response.next_index(), acknowledged_);
    acknowledged_ = response.next_index();
  });
}

std::shared_ptr<TestSubscriber> TestSubscriber::Open(
    Engine& engine, std::optional<int64_t> after_cursor) {
  v1::SubscribeRequest request;
  after_cursor ? request.set_after_cursor(*after_cursor)
               : request.set_from_start(true);
  auto self = std::make_shared<TestSubscriber>();
  self->subscription_ = engine.feed().Subscribe(request, {}, self).value();
  return self;
}

bool TestSubscriber::Read(std::vector<v1::Event>& events) {
  subscription_->Next();
  return mailbox_.Await([&] {
    if (!response_) return false;
    events.insert(events.end(), response_->events().begin(),
                  response_->events().end());
    response_.reset();
    return true;
  });
}

void TestSubscriber::Send(v1::SubscribeResponse response) {
  mailbox_.Post([&] {
    EXPECT_FALSE(response_) << "a response came unasked";
    response_ = std::move(response);
  });
}

}  // namespace bms::server
