// An event in words: what happened, when, and how sure that is.

import * as format from "./format.js";

/** @typedef {import("./api.js").StreamEvent} StreamEvent */

// How far log R is past log C: the evidence is then 20 times, and 22,000 times, what was needed.
const STRONG_MARGIN = 3;
const OVERWHELMING_MARGIN = 10;

// A noise whose size moved by less than this factor has changed in kind.
const SAME_NOISE_FACTOR = 1.25;

const MOST_CHANNELS_NAMED = 4; // In a sentence. The details name all.
const FAULT_WORDS = { noise: "change of noise", stuck: "stuck", missing: "no values" };

/** @type {[seconds: number, name: string][]} */
const RATE_PERIODS = [[format.DAY, "a day"], [format.HOUR, "an hour"], [60, "a minute"], [1, "a second"]];

/** @param {StreamEvent} event */
function foundAt({ create_time }) {
  return Math.floor(Date.parse(create_time) / 1000);
}

/**
 * A time or position of the event, to the digits that its interval supports.
 * @param {StreamEvent} event @param {number} value
 */
function placeText({ boundary, boundary_low, boundary_high, time, position, index }, value) {
  const detail = Math.max(boundary_high - boundary_low, Math.abs((time ?? position ?? index) - boundary));
  return detail ? format.measure(value, detail) : format.exact(value);
}

/** @param {StreamEvent} event */
function where(event) {
  const { boundary, time, position } = event;
  const doubt = Math.max(event.boundary_high - boundary, boundary - event.boundary_low);
  if (time !== undefined && format.isDate(boundary)) {
    return format.when(boundary) + (doubt >= 1 ? ` (±${format.duration(doubt)})` : "");
  }
  const found = `, as found ${format.when(foundAt(event))}`;
  if (time === undefined && position === undefined) return `at reading ${format.count(event.index)}${found}`;
  const place = placeText(event, boundary) + (doubt ? ` ± ${placeText(event, doubt)}` : "");
  return time === undefined ? `at position ${place}${found}` : `at ${place} s${found}`;
}

/** @param {StreamEvent} event */
function levels({ level_before: before, level_after: after, shift, unit }) {
  const share = shift / Math.abs(before);
  const percent = Math.abs(share) < 1 ? ` (${share > 0 ? "+" : ""}${format.measure(100 * share, 100 * share)}%)` : "";
  return `from ${format.measure(before, shift)} to ${format.withUnit(format.measure(after, shift), unit)}${percent}`;
}

/**
 * A slope's size over a period about as long as its drift took to show, or else over one reading.
 * @param {number} slope For each reading.
 * @param {string | undefined} unit
 * @param {StreamEvent} [drift] It knows how far apart the readings are.
 */
export function rate(slope, unit, drift) {
  /** @param {number} size */
  const text = (size) => format.withUnit(format.measure(Math.abs(size), size), unit);
  if (!drift?.slope || !drift.coordinate_slope) return `${text(slope)} a reading`;
  const step = drift.slope / drift.coordinate_slope;
  if (drift.time === undefined) return `${text(slope / step)} a unit of position`;
  const watched = (drift.detected_at_index - drift.index) * step;
  const [seconds, name] = RATE_PERIODS.find(([period]) => period <= 2 * watched) ?? [1, "a second"];
  return `${text(slope * seconds / step)} ${name}`;
}

/** @param {StreamEvent} event */
function noiseChange({ noise_before: before = 0, noise_after: after = 0, unit, ...event }) {
  const scale = Math.min(before, after) || before || after;
  const sd = format.withUnit(format.measure(after, scale), unit);
  if (!after) return `stuck at ${format.withUnit(format.measure(event.level_after, before), unit)}`;
  if (!before) return `began to vary again, with a noise SD of ${sd},`;
  if (Math.max(before, after) < SAME_NOISE_FACTOR * scale) {
    const [was, is] = [event.correlation_before, event.correlation_after].map((r) => format.measure(r ?? 0, 0.5));
    return `changed the kind of its noise, from a correlation of ${was} to ${is},`;
  }
  return `grew ${after > before ? "noisier" : "quieter"}, from an SD of ${format.measure(before, scale)} to ${sd},`;
}

/**
 * @param {import("./api.js").NamedChannel[]} channels
 * @param {string | undefined} unit @param {number} [most]
 */
export function channelList(channels, unit, most = MOST_CHANNELS_NAMED) {
  const items = channels.slice(0, most).map(({ name, shift, fault }) =>
    `${name} (${fault === "level" ? format.withUnit(format.shift(shift), unit) : FAULT_WORDS[fault]})`);
  if (channels.length > most) items.push(`${channels.length - most} more`);
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}

/** @param {StreamEvent} event @param {import("./api.js").NamedChannel} channel The only one that it names. */
function whatChannelDid(event, { shift, fault }) {
  const { kind, slope = 0, unit } = event;
  if (fault === "missing") return "stopped giving values";
  if (fault === "stuck") return "stuck at one value";
  if (kind === "noise") return noiseChange(event);
  if (kind === "drift") return `began to drift ${slope > 0 ? "up" : "down"}, by ${rate(slope, unit, event)},`;
  const verb = kind === "warning" ? `seemed to ${shift > 0 ? "rise" : "fall"}` : shift > 0 ? "rose" : "fell";
  return `${verb} by ${format.withUnit(format.measure(Math.abs(shift), shift), unit)}, apart from the rest,`;
}

/** @param {StreamEvent} event */
function what(event) {
  const { kind, common, channels = [], unit } = event;
  if (common === undefined || kind === "retraction") return whatLevelDid(event);
  const moved = kind === "warning" ? "seemed to move" : kind === "noise" ? "changed" : "moved";
  const named = `${channels.length > 1 ? "channels" : "channel"} ${channelList(channels, unit)}`;
  if (common) {
    const whole = `as a whole ${whatLevelDid(event)}`;
    return channels.length ? `${whole.replace(/,$/, "")}, and ${named} ${moved} apart from the rest,` : whole;
  }
  if (!channels.length) return `${moved} faintly in many channels`;
  if (channels.length > 1) return `${named} ${moved} apart from the rest`;
  return `channel ${channels[0].name} ${whatChannelDid(event, channels[0])}`;
}

/** @param {StreamEvent} event */
function whatLevelDid(event) {
  const { kind, shift, slope = 0 } = event;
  if (kind === "change") return `${shift > 0 ? "rose" : "fell"} ${levels(event)}`;
  if (kind === "warning") return `seemed to ${shift > 0 ? "rise" : "fall"} ${levels(event)}`;
  if (kind === "retraction") return "had no step";
  if (kind === "noise") return noiseChange(event);
  const start = format.withUnit(format.measure(event.level_before, shift), event.unit);
  return `began to drift ${slope > 0 ? "up" : "down"} from ${start}, by ${rate(slope, event.unit, event)},`;
}

/** @param {StreamEvent} event */
function howSure({ kind, log_r, log_c }) {
  if (kind === "warning") return "This is a first sign, short of proof.";
  if (kind === "retraction") return "Its warning is withdrawn.";
  if (log_r - log_c >= OVERWHELMING_MARGIN) return "The evidence is overwhelming.";
  return log_r - log_c >= STRONG_MARGIN ? "The evidence is strong." : "The evidence is sufficient.";
}

/**
 * What follows the stream's name.
 * @param {StreamEvent} event
 */
export function sentence(event) {
  return { finding: `${what(event)} ${where(event)}.`, certainty: howSure(event) };
}

/** @param {StreamEvent} event */
export function details(event) {
  const { kind, time, position, boundary, boundary_low: low, boundary_high: high } = event;
  /** @param {number} value */
  const place = (value) => (time === undefined ? placeText(event, value) : format.time(value));
  const delay = event.detected_at_index - event.index;
  return {
    "First reading": format.count(event.index),
    Boundary: (time ?? position) !== undefined && place(boundary),
    "95% interval": kind === "change" && `${place(low)} to ${place(high)}`,
    Channels: channelList(event.channels ?? [], event.unit, Infinity),
    Shift: kind !== "noise" && event.common !== false && format.withUnit(format.shift(event.shift), event.unit),
    Slope: event.slope !== undefined && `${format.withUnit(format.shift(event.slope), event.unit)} a reading`,
    Decided: `${format.count(delay)} ${delay === 1 ? "reading" : "readings"} later`,
    Found: format.time(foundAt(event)),
    "Score, log R": format.measure(event.log_r, 5),
    "Threshold, log C": format.measure(event.log_c, 5),
    Calibration: event.calibration,
    Cursor: `${event.cursor}`,
  };
}
