#include "server/http/transport/connection.h"

#include <netinet/tcp.h>

#include <algorithm>
#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http/status.hpp>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/status_macros.h"
#include "server/base/catching.h"
#include "server/http/errors.h"

namespace bms::server {
namespace {

constexpr size_t kHeadReadBytes = 2 << 10;
constexpr size_t kBodyReadBytes = 32 << 10;

// What any connection may hold, so that probes and acknowledgements always fit.
constexpr size_t kUncountedBytes = 16 << 10;

// Of the connections, this many or a quarter are kept for the probes.
constexpr int64_t kConnectionsForProbes = 16;

// A follower may take this many timeouts over a write. TCP tells a sender of
// its reader's progress only every 64 KiB or more, which is a hundred events.
constexpr int kFollowerPatience = 20;

// What the kernel may queue for a follower. Left to itself it takes megabytes,
// and a write then waits until a third of them are read.
constexpr int kFollowerQueueBytes = 16 << 10;

absl::Status NoRoomFor(int64_t most, const char* what) {
  return absl::ResourceExhaustedError(absl::StrCat(
      "the server is at its limit of ", most, " ", what,
      ": raise --max-http-connections, or the limit on open files"));
}

// `framing` holds the headers that say where the body ends.
std::string HeadOf(const HttpResponse& response, const std::string& framing) {
  namespace http = boost::beast::http;
  std::string head = absl::StrCat(
      "HTTP/1.1 ", response.status, " ",
      std::string(http::obsolete_reason(http::int_to_status(response.status))),
      "\r\nDate: ",
      absl::FormatTime("%a, %d %b %Y %H:%M:%S GMT", absl::Now(),
                       absl::UTCTimeZone()),
      "\r\nContent-Type: ", response.content_type,
      "\r\nCache-Control: no-store"
      "\r\nX-Content-Type-Options: nosniff"
      "\r\nContent-Security-Policy: default-src 'self'; img-src 'self' data:"
      "\r\n");
  for (const auto& [name, value] : response.headers) {
    absl::StrAppend(&head, name, ": ", value, "\r\n");
  }
  return absl::StrCat(head, framing, "\r\n");
}

}  // namespace

HttpConnection::HttpConnection(HttpPort& port, asio::ip::tcp::socket socket)
    : port_(port), socket_(std::move(socket)), clock_(port.io) {}

void HttpConnection::Start() {
  place_ =
      port_.connections.insert(port_.connections.end(), shared_from_this());
  Error ignored;
  socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
  if (!port_.tls) return NextRequest();
  StartClock();
  tls_.emplace(socket_, *port_.tls)
      .async_handshake(asio::ssl::stream_base::server,
                       [this, self = shared_from_this()](const Error& error) {
                         error || closed_ ? Close() : NextRequest();
                       });
}

void HttpConnection::Close() {
  if (std::exchange(closed_, true)) return;
  const auto self = shared_from_this();
  Error ignored;
  socket_.close(ignored);
  StopClock();
  Reserve(0).IgnoreError();
  after_sending_ = nullptr;
  if (sends_events_) --port_.followers;
  if (cancel_) std::exchange(cancel_, nullptr)();
  port_.connections.erase(place_);
  if (port_.last_call && port_.connections.empty()) port_.last_call->cancel();
}

// Receiving.

void HttpConnection::NextRequest() {
  if (port_.last_call) return Close();
  parser_.emplace();
  handler_ = nullptr;
  head_only_ = arriving_ = overdue_ = owes_answer_ = false;
  received_.shrink_to_fit();
  Reserve(0).IgnoreError();
  StartClock();
  Parse();
}

void HttpConnection::Parse() {
  while (!parser_->is_done()) {
    const absl::StatusOr<bool> advanced = parser_->Consume(received_);
    const HttpRequest& request = parser_->request();
    if (parser_->got_some() && !std::exchange(arriving_, true)) StartClock();
    absl::Status status = advanced.status();
    status.Update(Reserve(request.body.size()));
    if (!status.ok()) return AnswerWith(status);
    if (!*advanced) return ReadRequest();
    if (handler_) continue;

    if (status = Admit(); !status.ok()) return AnswerWith(status);
    if (!parser_->is_done() && parser_->speaks_1_1() &&
        absl::EqualsIgnoreCase(request.Header("expect"), "100-continue")) {
      arriving_ = false;
      return Write("HTTP/1.1 100 Continue\r\n\r\n", [this] { Parse(); });
    }
  }
  Dispatch();
}

absl::Status HttpConnection::Admit() {
  HttpRequest& head = parser_->request();
  head_only_ = head.method == "HEAD";
  head.has_certificate =
      tls_ && SSL_get0_peer_certificate(tls_->native_handle()) != nullptr;
  BMS_ASSIGN_OR_RETURN(handler_, port_.service.Admit(head));
  return absl::OkStatus();
}

void HttpConnection::ReadRequest() {
  if (overdue_) {
    return AnswerWith(WithHttpStatus(
        408, absl::DeadlineExceededError(absl::StrCat(
                 "the request did not arrive whole within ",
                 port_.limits.timeout.count(), " ms (--http-timeout)"))));
  }
  Read(handler_ ? kBodyReadBytes : kHeadReadBytes,
       [this](const Error& error, size_t count) {
         if (error) return overdue_ ? ReadRequest() : Close();
         received_.commit(count);
         Parse();
       });
}

// A connection that waits for the server cannot be closed to make room, so
// some are left to the routes that answer at once.
absl::Status HttpConnection::CheckRoom() {
  const int64_t all = port_.limits.max_connections;
  const int64_t most = all - std::min(kConnectionsForProbes, all / 4);
  if (!parser_->request().grant || std::ssize(port_.connections) <= most) {
    return absl::OkStatus();
  }
  const int64_t busy = std::ranges::count_if(
      port_.connections,
      [](const auto& each) { return !each->waits_for_client(); });
  return busy < most ? absl::OkStatus()
                     : NoRoomFor(most, "HTTP requests at once");
}

void HttpConnection::Dispatch() {
  if (const absl::Status room = CheckRoom(); !room.ok()) {
    return AnswerWith(room);
  }
  StopClock();
  arriving_ = false;
  owes_answer_ = true;
  const absl::Status status = Catching([this] {
    // The head stays here, for a refusal.
    std::string body = std::exchange(parser_->request().body, {});
    HttpRequest request = parser_->request();
    request.body = std::move(body);
    handler_(std::move(request), shared_from_this());
    return absl::OkStatus();
  });
  if (!status.ok()) AnswerWith(status);
}

// Answering.

void HttpConnection::Respond(HttpResponse response) {
  Post([this, response = std::move(response)] {
    const absl::Status room = Reserve(response.body.size());
    room.ok() ? Answer(response) : AnswerWith(room);
  });
}

void HttpConnection::Refuse(absl::Status status) {
  Post([this, status = std::move(status)] { AnswerWith(status); });
}

void HttpConnection::SendEvents(std::string text, std::function<void()> sent) {
  Post([this, text = std::move(text), sent = std::move(sent)] {
    WriteEvents(text, sent);
  });
}

void HttpConnection::EndEvents(std::string text) {
  Post([this, text = std::move(text)] {
    WriteEvents(text, [this] {
      Write(parser_->speaks_1_1() ? "0\r\n\r\n" : "", [this] { Close(); });
    });
  });
}

void HttpConnection::OnAbandoned(std::function<void()> cancel) {
  asio::post(port_.io,
             std::function<void()>([this, self = shared_from_this(),
                                    cancel = std::move(cancel)]() mutable {
               if (closed_ || refused_events_) return cancel();
               cancel_ = std::move(cancel);
             }));
}

void HttpConnection::Answer(const HttpResponse& response) {
  cancel_ = nullptr;
  arriving_ = false;
  // Where a request was not read to its end, the next cannot be found.
  const bool again = parser_->is_done() && parser_->keep_alive() &&
                     !port_.last_call && !refused_events_;
  const std::string head = HeadOf(
      response,
      absl::StrCat("Content-Length: ", response.body.size(),
                   "\r\nConnection: ", again ? "keep-alive" : "close", "\r\n"));
  Write(head_only_ ? head : head + response.body,
        [this, again] { again ? NextRequest() : Linger(); });
}

void HttpConnection::AnswerWith(const absl::Status& refusal) {
  std::string().swap(parser_->request().body);
  Reserve(0).IgnoreError();
  Answer(port_.service.Refusal(parser_->request(), refusal));
}

// Followers stay for good, so they get only half of the connections.
bool HttpConnection::BeginEvents() {
  const int64_t most = (port_.limits.max_connections + 1) / 2;
  if (port_.followers >= most) {
    refused_events_ = true;
    if (cancel_) std::exchange(cancel_, nullptr)();
    AnswerWith(NoRoomFor(most, "followers over HTTP"));
    return false;
  }
  ++port_.followers;
  sends_events_ = true;
  setsockopt(socket_.native_handle(), IPPROTO_TCP, TCP_NOTSENT_LOWAT,
             &kFollowerQueueBytes, sizeof kFollowerQueueBytes);
  return true;
}

void HttpConnection::WriteEvents(const std::string& text,
                                 std::function<void()> then) {
  const bool chunked = parser_->speaks_1_1();
  std::string bytes;
  if (!sends_events_) {
    if (refused_events_ || !BeginEvents()) return;
    bytes = HeadOf({"text/event-stream"},
                   absl::StrCat(chunked ? "Transfer-Encoding: chunked\r\n" : "",
                                "X-Accel-Buffering: no\r\n"  // For nginx.
                                "Connection: close\r\n"));
    if (head_only_) return Write(bytes, [this] { Close(); });
    Drain();
  }
  if (head_only_) return;
  bytes += chunked ? absl::StrCat(absl::Hex(text.size()), "\r\n", text, "\r\n")
                   : text;
  Write(bytes, std::move(then));
}

// Closing with bytes unread would reset the connection, and a client that is
// still sending would never see its answer.
void HttpConnection::Linger() {
  if (port_.last_call) return Close();
  owes_answer_ = false;
  Reserve(0).IgnoreError();
  if (tls_) {
    tls_->async_shutdown([self = shared_from_this()](const Error& error) {
      error && !self->closed_ ? self->Drain() : self->Close();
    });
  } else {
    Error ignored;
    socket_.shutdown(asio::socket_base::shutdown_send, ignored);
    Drain();
  }
  StartClock();
}

// Discards what comes until the client hangs up.
void HttpConnection::Drain() {
  received_.clear();
  socket_.async_read_some(
      received_.prepare(kHeadReadBytes),
      Transferred([self = shared_from_this()](const Error& error, size_t) {
        error ? self->Close() : self->Drain();
      }));
}

// The socket and the clock.

void HttpConnection::Post(std::function<void()> step) {
  asio::post(port_.io, std::function<void()>(
                           [self = shared_from_this(), step = std::move(step)] {
                             if (!self->closed_) step();
                           }));
}

void HttpConnection::Read(size_t most, const Transferred& then) {
  Transferred done = [self = shared_from_this(), then](const Error& error,
                                                       size_t count) {
    if (!self->closed_) then(error, count);
  };
  tls_ ? tls_->async_read_some(received_.prepare(most), std::move(done))
       : socket_.async_read_some(received_.prepare(most), std::move(done));
}

// `then` replaces that of any write that is under way.
void HttpConnection::Write(const std::string& bytes,
                           std::function<void()> then) {
  unsent_ += bytes;
  after_sending_ = std::move(then);
  if (sending_.empty()) Flush();
}

void HttpConnection::Flush() {
  if (unsent_.empty()) {
    StopClock();
    return std::exchange(after_sending_, nullptr)();
  }
  sending_.swap(unsent_);
  StartClock();
  Transferred done = [self = shared_from_this()](const Error& error, size_t) {
    std::string().swap(self->sending_);
    error || self->closed_ ? self->Close() : self->Flush();
  };
  tls_ ? asio::async_write(*tls_, asio::buffer(sending_), std::move(done))
       : asio::async_write(socket_, asio::buffer(sending_), std::move(done));
}

void HttpConnection::StartClock() {
  waits_for_client_ = true;
  port_.connections.splice(port_.connections.end(), port_.connections, place_);
  clock_.expires_after(port_.limits.timeout *
                       (sends_events_ ? kFollowerPatience : 1));
  clock_.async_wait([this, self = shared_from_this()](const Error& error) {
    // The clock may have been stopped or started again as it ran out.
    if (error || !waits_for_client_ ||
        clock_.expiry() > std::chrono::steady_clock::now()) {
      return;
    }
    if (!arriving_) return Close();
    overdue_ = true;
    Error ignored;
    socket_.cancel(ignored);
  });
}

void HttpConnection::StopClock() {
  waits_for_client_ = false;
  clock_.cancel();
}

// Makes `bytes` this connection's share of the port's buffers, if they fit.
absl::Status HttpConnection::Reserve(size_t bytes) {
  const int64_t counted = bytes > kUncountedBytes ? bytes : 0;
  const int64_t total = port_.bytes_in_flight - reserved_bytes_ + counted;
  if (total > port_.limits.max_in_flight_bytes) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the server is at its limit of ",
                     port_.limits.max_in_flight_bytes >> 20,
                     " MiB of HTTP buffers (--max-in-flight-mib)"));
  }
  port_.bytes_in_flight = total;
  reserved_bytes_ = counted;
  return absl::OkStatus();
}

}  // namespace bms::server
