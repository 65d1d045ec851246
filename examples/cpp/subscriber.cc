// Prints the changes in the streams of instrument.cc as they happen, until
// Ctrl-C. It misses none and repeats none when the server restarts.

#include <iostream>
#include <vector>

#include "bms/client.h"

absl::Status Run() {
  const auto options = bms::ClientOptions::FromEnvironment();
  if (!options.ok()) return options.status();
  const auto client = bms::Client::Create(*options);
  if (!client.ok()) return client.status();

  bms::SubscriberOptions wanted;
  wanted.filter.prefix = "phantom/";
  wanted.filter.kinds = {bms::EventKind::kChange};
  wanted.from_start = true;  // Or after_cursor, from an earlier run's cursor().
  auto subscriber = client->Subscribe(wanted);
  if (!subscriber.ok()) return subscriber.status();

  std::vector<bms::StoredEvent> events;
  while (subscriber->Next(events)) {
    for (const bms::StoredEvent& event : events) {
      std::cout << event.stream << ": change at "
                << event.coordinate.value_or(0) << " mm" << std::endl;
    }
  }
  return subscriber->status();
}

int main() {
  const absl::Status status = Run();
  if (!status.ok()) std::cerr << status.message() << "\n";
  return status.ok() ? 0 : 1;
}
