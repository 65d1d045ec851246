#include "server/http/transport/request_parser.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "server/engine/options.h"
#include "server/http/errors.h"
#include "server/http/options.h"

namespace bms::server {
namespace {

using ParseError = boost::beast::http::error;

// A % that no two hexadecimal digits follow stands for itself.
std::string Unescape(absl::string_view text) {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '%' && i + 2 < text.size() &&
        absl::ascii_isxdigit(text[i + 1]) &&
        absl::ascii_isxdigit(text[i + 2])) {
      plain += absl::HexStringToBytes(text.substr(i + 1, 2));
      i += 2;
    } else {
      plain += text[i] == '+' ? ' ' : text[i];
    }
  }
  return plain;
}

std::pair<absl::string_view, absl::string_view> SplitAt(absl::string_view text,
                                                        char mark) {
  return absl::StrSplit(text, absl::MaxSplits(mark, 1));
}

absl::Status HeadTooLarge() {
  return WithHttpStatus(
      431, absl::ResourceExhaustedError(
               absl::StrCat("the request line and headers are limited to ",
                            kMaxHttpHeadBytes, " bytes, ", kMaxHttpFields,
                            " headers and ", kMaxHttpFields, " parameters")));
}

}  // namespace

RequestParser::RequestParser() {
  header_limit(kMaxHttpHeadBytes);
  body_limit(kMaxMessageBytes);
}

absl::StatusOr<bool> RequestParser::Consume(boost::beast::flat_buffer& bytes) {
  // Some clients end a body with a line break that its length leaves out.
  while (!got_some() && bytes.size() > 0 &&
         absl::StrContains("\r\n",
                           *static_cast<const char*>(bytes.data().data()))) {
    bytes.consume(1);
    if (++head_bytes_ > kMaxHttpHeadBytes) return HeadTooLarge();
  }
  if (bytes.size() == 0) return false;
  const bool in_head = !is_header_done();
  Error error;
  const size_t used = put(bytes.data(), error);
  bytes.consume(used);
  if (in_head) head_bytes_ += used;

  // Beast bounds each piece of a head, but neither their sum nor the line that
  // starts a chunk.
  const bool starved = error == ParseError::need_more;
  const size_t held =
      (in_head ? head_bytes_ : 0) + (starved ? bytes.size() : 0);
  if (error == ParseError::header_limit || held > kMaxHttpHeadBytes) {
    return HeadTooLarge();
  }
  if (error == ParseError::body_limit) {
    return WithHttpStatus(
        413, absl::ResourceExhaustedError(absl::StrCat(
                 "a request's body is limited to ", kMaxMessageBytes,
                 " bytes: send smaller batches")));
  }
  if (error && !starved) {
    return absl::InvalidArgumentError("the request is not valid HTTP/1.1: " +
                                      error.message());
  }
  return !starved;
}

void RequestParser::on_request_impl(boost::beast::http::verb, Text method,
                                    Text target, int version, Error& error) {
  version_ = version;
  request_.method = std::string(method);
  auto [path, query] = SplitAt({target.data(), target.size()}, '?');
  // The absolute form, as clients send it to a proxy.
  if (absl::StartsWithIgnoreCase(path, "http://") ||
      absl::StartsWithIgnoreCase(path, "https://")) {
    path.remove_prefix(path.find("//") + 2);
    const size_t slash = std::min(path.find('/'), path.size());
    target_host_ = std::string(path.substr(0, slash));
    path = slash < path.size() ? path.substr(slash) : "/";
  }
  request_.path = Unescape(path);
  for (const absl::string_view param :
       absl::StrSplit(query, '&', absl::SkipEmpty())) {
    if (request_.params.size() == kMaxHttpFields) {
      error = ParseError::header_limit;
      return;
    }
    const auto [name, value] = SplitAt(param, '=');
    request_.params.emplace(Unescape(name), Unescape(value));
  }
}

void RequestParser::on_field_impl(boost::beast::http::field, Text name,
                                  Text value, Error& error) {
  if (is_header_done()) return;  // A trailer comes too late to be judged.
  if (++header_count_ > kMaxHttpFields) {
    error = ParseError::header_limit;
    return;
  }
  const auto [header, first] = request_.headers.try_emplace(
      absl::AsciiStrToLower({name.data(), name.size()}));
  if (!first) header->second += ", ";
  header->second.append(value.data(), value.size());
}

void RequestParser::on_header_impl(Error&) {
  if (!target_host_.empty()) request_.headers["host"] = target_host_;
}

size_t RequestParser::on_body_impl(Text piece, Error&) {
  request_.body.append(piece.data(), piece.size());
  return piece.size();
}

}  // namespace bms::server
