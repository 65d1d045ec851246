// A simulated dosimeter that streams its readings to bmsd, at $BMS_SERVER or on
// this machine. Stop it and start it again, or restart the server: the scan
// goes on where it was.

#include <iostream>
#include <vector>

#include "bms/client.h"
#include "bms/simulate.h"

absl::Status Run() {
  const auto options = bms::ClientOptions::FromEnvironment();
  if (!options.ok()) return options.status();
  const auto client = bms::Client::Create(*options);
  if (!client.ok()) return client.status();

  const std::vector<double> training = bms::SimulateDmos(/*seed=*/1).values;
  const auto calibration = client->CreateCalibration("dmos", {&training, 1});
  if (!calibration.ok()) return calibration.status();
  std::cout << calibration->summary.text << "\n";

  auto writer = client->OpenWriter("phantom/scan-1", {.calibration = "dmos"});
  if (!writer.ok()) return writer.status();
  const bms::Simulation scan = bms::SimulateDmos(/*seed=*/2);
  for (size_t i = writer->next_index(); i < scan.values.size(); ++i) {
    absl::Status status = writer->Write(
        {&scan.values[i], 1}, bms::Axis::kPosition, {&scan.positions[i], 1});
    if (!status.ok()) return status;
  }
  absl::Status status = writer->Flush();
  std::cout << writer->acknowledged_index() << " readings are durable.\n";
  return status;
}

int main() {
  const absl::Status status = Run();
  if (!status.ok()) std::cerr << status.message() << "\n";
  return status.ok() ? 0 : 1;
}
