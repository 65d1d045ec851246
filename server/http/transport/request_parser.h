// Turns a connection's bytes into an HttpRequest, within the fixed limits.

#ifndef BMS_SERVER_HTTP_TRANSPORT_REQUEST_PARSER_H_
#define BMS_SERVER_HTTP_TRANSPORT_REQUEST_PARSER_H_

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/basic_parser.hpp>

#include "absl/status/statusor.h"
#include "server/http/message.h"

namespace bms::server {

// For one request.
class RequestParser final : public boost::beast::http::basic_parser<true> {
 public:
  RequestParser();

  // Uses up bytes as far as the end of the head, or of a piece of the body.
  // Returns false if more must be read first.
  absl::StatusOr<bool> Consume(boost::beast::flat_buffer& bytes);

  HttpRequest& request() { return request_; }
  bool speaks_1_1() const { return version_ >= 11; }

 private:
  using Error = boost::beast::error_code;
  using Text = boost::beast::string_view;

  void on_request_impl(boost::beast::http::verb, Text method, Text target,
                       int version, Error& error) override;
  void on_field_impl(boost::beast::http::field, Text name, Text value,
                     Error& error) override;
  void on_header_impl(Error&) override;
  size_t on_body_impl(Text piece, Error&) override;
  size_t on_chunk_body_impl(uint64_t, Text piece, Error& error) override {
    return on_body_impl(piece, error);
  }
  void on_response_impl(int, Text, int, Error&) override {}
  void on_body_init_impl(const boost::optional<uint64_t>&, Error&) override {}
  void on_chunk_header_impl(uint64_t, Text, Error&) override {}
  void on_finish_impl(Error&) override {}

  HttpRequest request_;
  std::string target_host_;  // If the target names one, it replaces Host.
  int version_ = 11;
  size_t head_bytes_ = 0;
  size_t header_count_ = 0;
};

}  // namespace bms::server

#endif  // BMS_SERVER_HTTP_TRANSPORT_REQUEST_PARSER_H_
