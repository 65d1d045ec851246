#include "server/http/api/events.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "bms/v1/event.pb.h"
#include "common/convert.h"
#include "common/json.h"
#include "common/kinds.h"
#include "common/status_macros.h"
#include "server/http/api/query.h"
#include "server/http/errors.h"
#include "server/sessions/read_session.h"
#include "server/sessions/refusal.h"

namespace bms::server {
namespace {

std::string EventText(const v1::Event& event) {
  return common::Dump(common::ToJson(common::FromMessage(event)));
}

// A page is a subscription that stops at the end. So it too is refused for a
// cursor that retention has passed, and moves on past what it does not select.
class EventPager final : public ReadSession {
 public:
  EventPager(Engine& engine, std::shared_ptr<HttpExchange> exchange, int size)
      : engine_(engine), exchange_(std::move(exchange)), size_(size) {}

 private:
  void Deliver(const v1::SubscribeResponse& response) override {
    for (const v1::Event& event : response.events()) {
      if (count_ == size_) return Answer(/*more=*/true);
      absl::StrAppend(&events_, count_++ > 0 ? "," : "", EventText(event));
      cursor_ = event.cursor();
    }
    cursor_ = response.cursor();
    engine_.workers().Post([self = shared_from_this()] { self->Next(); });
  }

  void End(const absl::Status& status) override {
    if (status.ok()) return Answer(/*more=*/false);
    // Retention has overtaken the page, and the next request will hear of it.
    if (absl::IsOutOfRange(status) && count_ > 0) return Answer(/*more=*/true);
    if (!std::exchange(answered_, true)) exchange_->Refuse(status);
  }

  void Answer(bool more) {
    if (std::exchange(answered_, true)) return;
    exchange_->Respond(
        {"application/json",
         absl::StrCat(R"({"events":[)", events_, R"(],"cursor":)", cursor_,
                      R"(,"more":)", more ? "true" : "false", "}\n")});
  }

  Engine& engine_;
  const std::shared_ptr<HttpExchange> exchange_;
  const int size_;
  // The subscription's lock guards the rest.
  std::string events_;
  int count_ = 0;
  int64_t cursor_ = 0;
  bool answered_ = false;
};

class EventFollower final : public ReadSession {
 public:
  EventFollower(Engine& engine, std::shared_ptr<HttpExchange> exchange)
      : engine_(engine), exchange_(std::move(exchange)) {}

 private:
  void Deliver(const v1::SubscribeResponse& response) override {
    std::string text;
    int64_t last = -1;
    for (const v1::Event& event : response.events()) {
      last = event.cursor();
      absl::StrAppend(&text, "id: ", last, "\ndata: ", EventText(event),
                      "\n\n");
    }
    // A progress mark. An id without data moves a client's place, unseen.
    if (response.cursor() > last) {
      absl::StrAppend(&text, "id: ", response.cursor(), "\n\n");
    }
    started_ = true;
    exchange_->SendEvents(std::move(text),
                          [self = shared_from_this()] { self->Next(); });
  }

  void End(const absl::Status& status) override {
    if (std::exchange(ended_, true)) return;
    if (!started_) return exchange_->Refuse(status);
    exchange_->EndEvents(ErrorEvent(ReportRefusal(engine_, status)));
  }

  Engine& engine_;
  const std::shared_ptr<HttpExchange> exchange_;
  // The subscription's lock guards these.
  bool started_ = false;
  bool ended_ = false;
};

absl::StatusOr<v1::EventFilter> FilterOf(const Query& query) {
  BMS_RETURN_IF_ERROR(query.NotBoth("stream", "prefix"));
  BMS_ASSIGN_OR_RETURN(const ReadingRange range, query.Range());
  EventFilter any_stream{.since = range.since,
                         .until = range.until,
                         .from_index = range.from_index,
                         .to_index = range.to_index};
  if (const auto names = query.Text("kind")) {
    const auto kinds = common::ParseKinds(*names);
    if (!kinds.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat("kind must be ", kinds.status().message()));
    }
    any_stream.kinds = *kinds;
  }
  v1::EventFilter filter = common::ToMessage(any_stream);
  if (const auto stream = query.Text("stream")) filter.set_stream(*stream);
  if (const auto prefix = query.Text("prefix")) filter.set_prefix(*prefix);
  return filter;
}

absl::StatusOr<v1::SubscribeRequest> SubscriptionFor(const HttpRequest& request,
                                                     const Query& query,
                                                     bool follow) {
  v1::SubscribeRequest subscribe;
  subscribe.set_stop_at_end(!follow);
  BMS_ASSIGN_OR_RETURN(*subscribe.mutable_filter(), FilterOf(query));
  BMS_RETURN_IF_ERROR(query.NotBoth("after_cursor", "from_start"));
  BMS_ASSIGN_OR_RETURN(const bool from_start, query.Flag("from_start"));
  BMS_ASSIGN_OR_RETURN(std::optional<int64_t> after,
                       query.Count("after_cursor"));
  // A client that reconnects repeats its first address, so the header wins.
  if (const std::string id = request.Header("last-event-id"); !id.empty()) {
    BMS_ASSIGN_OR_RETURN(after, ParseCount("Last-Event-ID", id));
  }
  if (after) {
    subscribe.set_after_cursor(*after);
  } else if (from_start || !follow) {
    subscribe.set_from_start(true);
  }
  return subscribe;
}

}  // namespace

absl::Status StartEvents(Engine& engine, const HttpRequest& request,
                         const std::shared_ptr<HttpExchange>& exchange) {
  BMS_ASSIGN_OR_RETURN(
      const Query query,
      Query::Of(request, {"stream", "prefix", "kind", "since", "until",
                          "from_index", "to_index", "after_cursor",
                          "from_start", "follow", "page_size"}));
  BMS_ASSIGN_OR_RETURN(bool follow, query.Flag("follow"));
  follow |= request.AcceptsEvents();
  BMS_ASSIGN_OR_RETURN(const v1::SubscribeRequest subscribe,
                       SubscriptionFor(request, query, follow));
  BMS_ASSIGN_OR_RETURN(const int size, query.PageSize());

  std::shared_ptr<ReadSession> session;
  if (follow) {
    session = std::make_shared<EventFollower>(engine, exchange);
  } else {
    session = std::make_shared<EventPager>(engine, exchange, size);
  }
  exchange->OnAbandoned([session] { session->Cancel(); });
  return session->Subscribe(engine, request.grant, subscribe);
}

}  // namespace bms::server
