// The list of streams, and the stream that is selected.

import { element, fill, fillFacts, link, make } from "./dom.js";
import * as format from "./format.js";
import { Plot, rangeOf } from "./plot.js";

/**
 * @typedef {import("./api.js").Stream} Stream
 * @typedef {import("./api.js").View} View
 */

const SILENT_SECONDS = 60;
const MOST_DOTS = 300;

const readingsPlot = new Plot("readings-plot", {});
const scorePlot = new Plot("score-plot", { indices: true, score: true });
let drawn = "";

/** @param {Stream} stream */
function badges({ closed, silent_seconds: silence, warning_open, calibration_stale }) {
  /** @param {string} text @param {string} [tint] */
  const badge = (text, tint = "") => make("span", { class: `badge ${tint}` }, text);
  if (closed) return [badge("Closed")];
  if (silence === null) return [badge("No readings yet")];
  return [
    silence < SILENT_SECONDS
      ? badge("Receiving", "good")
      : badge(`Silent for ${format.duration(silence)}`),
    ...(warning_open ? [badge("Warning", "warning")] : []),
    ...(calibration_stale ? [badge("Stale calibration", "warning")] : []),
  ];
}

/**
 * @param {{streams: Stream[], more: boolean}} list
 * @param {string | null} selected
 */
export function showStreams({ streams, more }, selected) {
  const items = streams.map((stream) => {
    const attributes = { href: link(stream.name), "aria-current": `${stream.name === selected}` };
    return make("li", {}, make("a", attributes, make("b", {}, stream.name), ...badges(stream)));
  });
  fill("stream-list", ...items);
  const cut = more ? `These are the first ${streams.length}. Type a name to find others.` : "";
  fill("stream-list-note", streams.length ? cut : "No stream starts with that.");
}

/** @param {string} reason Why no stream is shown. */
export function showNoStream(reason) {
  element("stream").hidden = true;
  element("stream-note").hidden = false;
  fill("stream-note", reason);
  document.title = "bms";
}

/** @param {View} view */
export function showStream(view) {
  const { stream, calibration } = view;
  element("stream").hidden = false;
  element("stream-note").hidden = true;
  document.title = `${stream.warning_open ? "⚠ " : ""}${stream.name} · bms`;
  fill("name", stream.name);
  fill("state", ...badges(stream));
  const silence = stream.silent_seconds;
  fillFacts("facts", [
    ["Level", format.measure(stream.level, calibration.noise_sd)],
    ["Score, C = 1", format.measure(stream.level === null ? null : stream.score, 0.5)],
    ["Noise / calibrated", format.measure(stream.noise_ratio, 0.5)],
    ["Changes", format.count(stream.change_count)],
    ["Readings", format.count(stream.next_index)],
    ["Spikes", format.count(stream.spike_count)],
    ["Missing", format.count(stream.missing_count)],
    ["Last reading", silence === null ? "–" : `${format.duration(silence)} ago`],
  ]);
  fill("calibration", stream.calibration);
  fill("summary", calibration.summary);
  fill("cautions", ...calibration.cautions.map((caution) => make("li", {}, caution)));

  element("plots").hidden = view.begin === view.end;
  fill("plot-note", plotNote(view));
  const content = JSON.stringify({ ...view, stream: stream.axis });
  if (view.begin < view.end && content !== drawn) drawPlots(view);
  drawn = content;
}

/** @param {View} view */
function plotNote({ stream, begin, end, current }) {
  if (stream.next_index === 0) return "Waiting for the first reading.";
  if (begin < end) return current ? "" : "Later readings went to another node.";
  return "None to show. Readings are kept only in memory, by the node that received them, " +
    "until it restarts. Each event still has the readings around it.";
}

/** @param {View} view */
function drawPlots({ stream, begin, end, readings, spikes, scores, levels, events }) {
  /** @type {[number, number]} */
  const x = [begin, Math.max(end - 1, begin + 1)];
  const shared = { x, events, readings, axis: stream.axis };
  const steps = levels.flatMap(({ begin, end, mean }) => [
    { x: begin, y: mean },
    { x: end - 1, y: mean },
    { x: end - 1, y: null },
  ]);
  const dots = end - begin <= MOST_DOTS ? 1.75 : 0;
  readingsPlot.draw({
    ...shared,
    y: rangeOf(readings.map(({ y }) => y)),
    series: [
      { label: "Fitted level", colour: "level", points: steps, line: 2.5, dots: 0 },
      { label: "Spike", colour: "spike", points: spikes, line: 0, dots: 3 },
      { label: "Reading", colour: "reading", points: readings, line: 1, dots },
    ],
  });
  scorePlot.draw({
    ...shared,
    y: [0, rangeOf([0, 1.2, ...scores.map(({ y }) => y)])[1]],
    series: [{ label: "Score", colour: "score", points: scores, line: 1.25, dots: 0 }],
  });
}
