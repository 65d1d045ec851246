// Which readings an address asks for, and the addresses of other ranges.

import { DAY, HOUR, count } from "./format.js";
import { indexAt } from "./picture.js";

/**
 * @typedef {import("./address.js").Address} Address
 * @typedef {import("./address.js").Params} Params
 * @typedef {import("./api.js").Stream} Stream
 * @typedef {import("./picture.js").Picture} Picture
 * @typedef {{since?: number, until?: number, from_index?: number, to_index?: number}} Range
 */

const TIME_SPANS = [
  { key: "hour", name: "Hour", length: HOUR },
  { key: "day", name: "Day", length: DAY },
  { key: "week", name: "Week", length: 7 * DAY },
];
const INDEX_SPANS = [1000, 10_000, 100_000].map((length) => ({ key: `${length}`, name: `Last ${count(length)}`, length }));

const LEAST_READINGS_BESIDE_EVENT = 60;
const LEAST_SECONDS = 0.001;

/**
 * The ranges that end at the stream's latest reading, and move on with it.
 * @param {Stream} stream
 */
export function spansOf({ axis }) {
  return axis === "time" ? TIME_SPANS : INDEX_SPANS;
}

/**
 * The shortest of those that reaches back to this bucket, if any does.
 * @param {Stream} stream @param {import("./api.js").Bucket | undefined} bucket
 */
export function spanThatHolds(stream, bucket) {
  if (!bucket) return undefined;
  const back = stream.axis === "time"
    ? (stream.last_coordinate ?? Infinity) - bucket.first_coordinate
    : stream.next_index - bucket.first_index;
  return spansOf(stream).find(({ length }) => length >= back)?.key;
}

/**
 * @param {Address} address @param {Stream} stream @param {import("./api.js").StreamEvent} [event]
 * @returns {Range}
 */
export function rangeOf(address, stream, event) {
  const [since, until, from_index, to_index] = [address.since, address.until, address.from, address.to]
    .map((text) => (text ? Number(text) : undefined));
  if ((since ?? until ?? from_index ?? to_index) !== undefined) return { since, until, from_index, to_index };
  const span = spansOf(stream).find(({ key }) => key === address.range);
  if (span && stream.axis !== "time") return { from_index: Math.max(stream.next_index - span.length, 0) };
  if (span && stream.last_coordinate !== undefined) return { since: stream.last_coordinate - span.length };
  if (!event || address.range) return {};
  const beside = Math.max(LEAST_READINGS_BESIDE_EVENT, 2 * (event.detected_at_index - event.index_low));
  return { from_index: Math.max(event.index_low - beside, 0), to_index: event.index_high + beside + 1 };
}

/**
 * Positions can repeat, so only a time names a range in place of the indices.
 * @param {Picture} picture
 */
export function isTimed({ axis }) {
  return axis === "date" || axis === "seconds";
}

/** @param {boolean} timed @param {number} low @param {number} high @returns {Params} */
function between(timed, low, high) {
  if (!timed) {
    const from = Math.max(Math.ceil(low), 0);
    return { from, to: Math.max(Math.floor(high) + 1, from + 1) };
  }
  const span = Math.max(high - low, LEAST_SECONDS);
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(span)));
  return { since: Number(low.toFixed(decimals)), until: Number((low + span).toFixed(decimals)) };
}

/**
 * A stretch of the picture's axis.
 * @param {Picture} picture @param {number} from @param {number} to
 */
export function zoomed(picture, from, to) {
  if (isTimed(picture)) return between(true, from, to);
  const [low, high] = [from, to].map((x) => indexAt(picture, x)).sort((a, b) => a - b);
  return between(false, low, high);
}

/**
 * The picture's range, `factor` times as long and moved on by `shift` of its length.
 * @param {Picture} picture @param {Stream} stream @param {number} factor @param {number} shift
 * @param {number} [about] The place on the axis that comes to the middle.
 * @returns {Params}
 */
export function moved(picture, stream, factor, shift, about) {
  const timed = isTimed(picture);
  /** @param {number} x */
  const measured = (x) => (timed ? x : indexAt(picture, x));
  const [left, right] = picture.x.map(measured);
  const length = factor * Math.max(Math.abs(right - left), timed ? 0 : 2);
  const [first, last] = timed
    ? [stream.kept_from_coordinate ?? -Infinity, stream.last_coordinate ?? Infinity]
    : [stream.kept_from_index, stream.next_index - 1];
  if (factor >= 1 && length >= last - first) return { range: "all" };
  const middle = (about === undefined ? (left + right) / 2 : measured(about)) + shift * (right - left);
  // A range leaves out its end, so it must reach a little past the latest reading.
  const low = Math.max(Math.min(middle - length / 2, last - 0.99 * length), first - 0.01 * length);
  return between(timed, low, low + length);
}
