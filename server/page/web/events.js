// The table of a stream's events, and the dialog that shows one.

import { Refusal } from "./api.js";
import { element, fill, fillFacts, find, link, make } from "./dom.js";
import * as format from "./format.js";
import { Plot, rangeOf } from "./plot.js";

/**
 * @typedef {import("./api.js").Answers} Answers
 * @typedef {import("./api.js").StreamEvent} StreamEvent
 */

const SPIKE_MEDIANS = 10;
const KINDS = { change: "Change", warning: "Warning", retraction: "Retraction" };

const dialog = find("event", HTMLDialogElement);
const plot = new Plot("event-plot", { indices: true });

/** @param {StreamEvent} event @returns {import("./format.js").Axis} */
function axisOf({ time, position }) {
  if (time !== null) return "AXIS_TIME";
  return position === null ? "AXIS_INDEX" : "AXIS_POSITION";
}

/** @param {StreamEvent} event */
function describe(event) {
  const at = event.time ?? event.position;
  const levels = [event.level_before, event.level_after];
  const interval = [event.index_low, event.index_high];
  return {
    coordinate: at === null ? "" : format.coordinate(at, axisOf(event)),
    interval: event.kind === "change" ? interval.map(format.count).join(" to ") : "–",
    levels: levels.map((level) => format.measure(level, event.shift / 10)).join(" → "),
    found: format.time(Math.floor(event.create_time)),
  };
}

/** @param {StreamEvent[]} events */
export function showEvents(events) {
  element("events").hidden = !events.length;
  fill("events-note", events.length ? "" : "None so far.");
  fill("coordinate", (events.length && format.AXIS_NAMES[axisOf(events[0])]) || "");
  const rows = events.map((event) => {
    const { coordinate, interval, levels, found } = describe(event);
    const attributes = { href: link(event.stream, event.cursor), class: `badge ${event.kind}` };
    const cells = [
      make("a", attributes, KINDS[event.kind]),
      format.count(event.index),
      format.shift(event.shift),
      coordinate,
      interval,
      levels,
      found,
    ];
    return make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
  });
  fill("event-rows", ...rows);
}

/** @param {Answers["event"] | Refusal | null} answer Null closes the dialog. */
export function showEvent(answer) {
  if (!answer) return dialog.close();
  if (!dialog.open) dialog.showModal();
  element("event-body").hidden = answer instanceof Refusal;
  if (answer instanceof Refusal) return fill("event-title", `Not shown: ${answer.message}.`);

  const { event, readings } = answer;
  const { coordinate, interval, levels, found } = describe(event);
  const axis = axisOf(event);
  const delay = event.detected_at_index - event.index;
  fill("event-title", `${KINDS[event.kind]} at index ${format.count(event.index)}`);
  /** @type {[string, string][]} */
  const facts = [
    ["Shift", format.shift(event.shift)],
    ["Level", levels],
    [format.AXIS_NAMES[axis] ?? "", coordinate],
    ["95% interval", interval],
    ["Decided", `${format.count(delay)} ${delay === 1 ? "reading" : "readings"} later`],
    ["log R", format.measure(event.log_r, 5)],
    ["log C", format.measure(event.log_c, 5)],
    ["Calibration", event.calibration],
    ["Found", found],
    ["Cursor", `${event.cursor}`],
  ];
  fillFacts("event-facts", facts.filter(([name]) => name));

  const first = Math.min(readings[0]?.x ?? Infinity, event.index - 1);
  const last = Math.max(readings.at(-1)?.x ?? 0, event.index + 1);
  const steps = [
    { x: first, y: event.level_before },
    { x: event.index - 1, y: event.level_before },
    { x: event.index - 1, y: null },
    { x: event.index, y: event.level_after },
    { x: last, y: event.level_after },
  ];
  // A spike is left off scale, where it would flatten the shift.
  const strays = readings.map(({ x, y }) =>
    Math.abs((y ?? 0) - (x < event.index ? event.level_before : event.level_after)));
  const typical = [...strays].sort((a, b) => a - b)[strays.length >> 1];
  const reach = Math.max(SPIKE_MEDIANS * typical, Math.abs(event.shift));
  const inScale = readings.filter((_, i) => strays[i] <= reach);
  plot.draw({
    x: [first, last],
    y: rangeOf([...inScale, ...steps].map(({ y }) => y)),
    events: [event],
    axis,
    readings,
    series: [
      { label: "Level", colour: "level", points: steps, line: 2.5, dots: 0 },
      { label: "Reading", colour: "reading", points: readings, line: 1, dots: 2.5 },
    ],
  });
}
