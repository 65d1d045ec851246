// One client's connection: a request, its answer, and then the next.

#ifndef BMS_SERVER_HTTP_TRANSPORT_CONNECTION_H_
#define BMS_SERVER_HTTP_TRANSPORT_CONNECTION_H_

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/steady_timer.hpp>
#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>

#include "server/http/transport/listener.h"
#include "server/http/transport/request_parser.h"

namespace bms::server {

namespace asio = boost::asio;

class HttpConnection;

// What a listener's connections share. Only its thread may touch this.
struct HttpPort {
  const HttpLimits limits;
  HttpService& service;
  std::optional<asio::ssl::context> tls;
  asio::io_context io{1};
  // A connection moves to the back whenever it starts to wait for its client.
  std::list<std::shared_ptr<HttpConnection>> connections;
  int64_t bytes_in_flight = 0;
  int64_t followers = 0;  // Connections that send events.
  // Ends the grace of a port that is stopping.
  std::optional<asio::steady_timer> last_call;
};

// But for the methods of HttpExchange, all runs on the port's thread.
class HttpConnection final
    : public HttpExchange,
      public std::enable_shared_from_this<HttpConnection> {
 public:
  HttpConnection(HttpPort& port, asio::ip::tcp::socket socket);

  void Start();
  void Close();

  // For a request, or for an answer to be taken.
  bool waits_for_client() const { return waits_for_client_; }
  bool owes_answer() const { return owes_answer_; }

  void Respond(HttpResponse response) override;
  void Refuse(absl::Status status) override;
  void SendEvents(std::string text, std::function<void()> sent) override;
  void EndEvents(std::string text) override;
  void OnAbandoned(std::function<void()> cancel) override;

 private:
  using Error = boost::system::error_code;
  // One type for all handlers, since Asio's templates are slow to compile.
  using Transferred = std::function<void(const Error&, size_t)>;

  void NextRequest();
  void Parse();
  absl::Status Admit();
  void ReadRequest();
  absl::Status CheckRoom();
  void Dispatch();

  void Answer(const HttpResponse& response);
  void AnswerWith(const absl::Status& refusal);
  bool BeginEvents();
  void WriteEvents(const std::string& text, std::function<void()> then);
  void Linger();
  void Drain();

  void Post(std::function<void()> step);
  void Read(size_t most, const Transferred& then);
  void Write(const std::string& bytes, std::function<void()> then);
  void Flush();
  void StartClock();
  void StopClock();
  absl::Status Reserve(size_t bytes);

  HttpPort& port_;
  asio::ip::tcp::socket socket_;
  std::optional<asio::ssl::stream<asio::ip::tcp::socket&>> tls_;
  asio::steady_timer clock_;
  std::list<std::shared_ptr<HttpConnection>>::iterator place_;
  bool closed_ = false;
  bool waits_for_client_ = false;
  int64_t reserved_bytes_ = 0;  // Its share of the port's bytes in flight.

  boost::beast::flat_buffer received_;
  std::string sending_;
  std::string unsent_;
  std::function<void()> after_sending_;

  // Of the present request.
  std::optional<RequestParser> parser_;
  AsyncHttpHandler handler_;
  bool head_only_ = false;
  bool arriving_ = false;
  bool overdue_ = false;
  bool owes_answer_ = false;
  bool sends_events_ = false;
  bool refused_events_ = false;
  std::function<void()> cancel_;
};

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_TRANSPORT_CONNECTION_H_
