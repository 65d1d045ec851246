// One stream's page.

import { Refusal, ask, refusal } from "./api.js";
import { element, factItems, fill, make } from "./dom.js";
import { eventItem, loadEvents } from "./events.js";
import * as format from "./format.js";
import { loadReadings } from "./readings.js";
import { channelList, rate } from "./sentence.js";
import { badges } from "./states.js";

/** @typedef {import("./api.js").Answers["page/status"]} Status */

/** @param {Status} status */
function showFacts({ stream, calibration }) {
  const { level, noise_sd: noise, slope, unit, silent_seconds: silence, noise_ratio: ratio } = stream;
  /** @param {number} value */
  const measure = (value) => format.withUnit(format.measure(value, noise || calibration.noise_sd), unit);
  fill("facts", ...factItems({
    Level: level !== undefined && measure(level),
    Drift: slope !== undefined && (slope > 0 ? "+" : "−") + rate(slope, unit, stream.latest_event),
    "Noise SD": noise !== undefined && measure(noise),
    Channels: stream.channels && format.count(stream.channels.length),
    Faulty: channelList(stream.faults ?? [], unit),
    Changes: format.count(stream.change_count),
    Readings: format.count(stream.next_index),
    "Last reading": silence !== undefined && `${format.duration(silence)} ago`,
  }));
  fill("figures", ...factItems({
    Spikes: format.count(stream.spike_count),
    Missing: format.count(stream.missing_count),
    "Score, C = 1": level !== undefined && format.measure(stream.score ?? 0, 0.5),
    "Noise / calibrated": ratio !== undefined && format.measure(ratio, 0.5),
  }));
}

/** @param {Status} status */
function showCalibration({ stream, calibration }) {
  fill("calibration", stream.calibration);
  fill("summary", calibration.summary);
  fill("cautions", ...calibration.cautions.map((caution) => make("li", {}, caution)));
  element("delays").hidden = !calibration.delays.length;
  const rows = calibration.delays.map(({ shift, warning, change }) => {
    const size = format.withUnit(format.measure(shift, shift), stream.unit);
    const cells = [size, format.count(warning), format.count(change)];
    return make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
  });
  fill("delay-rows", ...rows);
}

/** @param {import("./address.js").Address} address @returns {Promise<import("./main.js").Loaded>} */
export async function loadStream(address) {
  const [status, answer] = await Promise.all([
    ask("page/status", { name: address.stream }).catch(refusal),
    address.event ? ask("page/event", { cursor: address.event }).catch(refusal) : undefined,
  ]);
  if (status instanceof Refusal) {
    const show = () => {
      document.title = "bms";
      fill("absent-note", `Not shown: ${status.message}.`);
    };
    return { screen: "absent", ready: true, show };
  }
  const { stream } = status;
  const chosen = answer instanceof Refusal || answer?.event.stream !== stream.name ? undefined : answer;
  const [showReadings, showEvents] = await Promise.all([loadReadings(address, stream, chosen), loadEvents(address)]);
  const show = () => {
    document.title = `${stream.needs_attention ? "⚠ " : ""}${stream.name} · bms`;
    fill("name", stream.name);
    fill("state", ...badges(stream));
    showFacts(status);
    showCalibration(status);
    const lost = answer instanceof Refusal ? make("li", { class: "quiet" }, `Not shown: ${answer.message}.`) : "";
    fill("chosen-event", chosen ? eventItem(chosen.event) : lost);
    showReadings();
    showEvents();
  };
  return { screen: "stream", ready: status.ready, show };
}
