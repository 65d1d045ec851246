// Turns a range's buckets and events into what a plot shows, in the units of its axes.

import { isDate } from "./format.js";
import { median, scaleFor } from "./scale.js";

/**
 * @typedef {import("./api.js").Bucket} Bucket
 * @typedef {import("./api.js").Stream} Stream
 * @typedef {import("./api.js").StreamEvent} StreamEvent
 * @typedef {import("./range.js").Range} Range
 * @typedef {"date" | "seconds" | "position" | "index"} Axis
 * @typedef {Bucket & {start: number, end: number}} Placed Where its first and last readings lie.
 * @typedef {{x: number, y: number}} Point
 */

/**
 * @typedef {object} Picture
 * @property {Axis} axis
 * @property {[number, number]} x
 * @property {[number, number]} y
 * @property {Placed[]} buckets In order of index.
 * @property {Placed[][]} runs The same, parted where readings are lacking.
 * @property {[number, number][]} gaps
 * @property {[Point, Point][]} levels
 * @property {{event: StreamEvent, at: number, low: number, high: number, told: boolean}[]} marks
 *   An event is `told` of what is plotted, so that its levels lie on this scale.
 */

const SHORTEST_GAP = 3; // In readings. Fewer only break the line.
const MOST_SILENCE_SHOWN = 0.25; // Of the rest of the plot.
// Two events agree on the level between them if they differ by less than this share of a shift,
// or by less than the noise.
const SAME_LEVEL = 0.2;

/**
 * Times and positions serve unless they turn back, as after a change of clock, or stand still.
 * @param {Stream} stream @param {Bucket[]} buckets
 * @returns {Axis}
 */
function axisFor({ axis, last_coordinate }, buckets) {
  if (axis !== "time" && axis !== "position") return "index";
  const path = buckets.flatMap((bucket) => [bucket.first_coordinate, bucket.last_coordinate]);
  if (buckets.length > 1) {
    const way = Math.sign(path[path.length - 1] - path[0]);
    const steady = path.every((at, i) => i === 0 || way * (at - path[i - 1]) >= 0);
    const drawable = way !== 0 && Number.isFinite(4 * (path[path.length - 1] - path[0]));
    if (!steady || !drawable || (axis === "time" && way < 0)) return "index";
  }
  if (axis === "position") return axis;
  return (path.length ? path : [last_coordinate ?? 0]).every(isDate) ? "date" : "seconds";
}

/**
 * @param {number} value
 * @param {[from: number, to: number][]} pairs In order of `from`, rising or falling.
 */
function interpolate(value, pairs) {
  const way = Math.sign(pairs[pairs.length - 1][0] - pairs[0][0]) || 1;
  const i = pairs.findIndex(([from]) => way * (from - value) >= 0);
  if (i <= 0) return pairs[i < 0 ? pairs.length - 1 : 0][1];
  const [[x0, y0], [x1, y1]] = [pairs[i - 1], pairs[i]];
  return y0 + (y1 - y0) * ((value - x0) / (x1 - x0));
}

/** @param {Placed[]} buckets @returns {[index: number, at: number][]} */
function knownPlaces(buckets) {
  return buckets.flatMap((b) => [[b.first_index, b.start], [b.last_index, b.end]]);
}

/** @param {Picture} picture @param {number} x */
export function indexAt({ axis, buckets }, x) {
  if (axis === "index" || !buckets.length) return x;
  return interpolate(x, knownPlaces(buckets).map(([index, at]) => [at, index]));
}

/**
 * The range that was asked for, so that an outage at either end shows.
 * @param {Stream} stream @param {Range} range @param {Axis} axis @param {Placed[]} buckets
 * @returns {[number, number]}
 */
function extentFor(stream, range, axis, buckets) {
  const ends = buckets.flatMap(({ start, end }) => [start, end]);
  const open = range.until === undefined && (range.to_index ?? Infinity) >= stream.next_index;
  if (axis === "index") {
    if (open) ends.push(stream.next_index - 1);
    if (!buckets.length) ends.push(range.from_index ?? 0, range.to_index ?? 0);
  } else if (axis !== "position") {
    const older = (buckets[0]?.first_index ?? Infinity) > stream.kept_from_index;
    if (range.since !== undefined && (older || !open)) ends.push(range.since);
    if (range.until !== undefined) ends.push(range.until);
    if (open && stream.last_coordinate !== undefined) ends.push(stream.last_coordinate);
  }
  if (!ends.length) return [0, 1];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  if (low === high) return [low - Math.max(1, 1e-15 * Math.abs(low)), high + 1];
  const silent = open && axis === "date" && stream.states.includes("silent");
  return [low, high + (silent ? Math.min(stream.silent_seconds ?? 0, MOST_SILENCE_SHOWN * (high - low)) : 0)];
}

/** @param {Placed[]} buckets @param {[number, number]} x */
function partAtGaps(buckets, x) {
  /** @type {Placed[][]} */
  const runs = [];
  /** @type {[number, number][]} */
  const gaps = [];
  const usualCount = median(buckets.map(({ count }) => count));
  buckets.forEach((bucket, i) => {
    const before = buckets[i - 1];
    const missing = before ? bucket.first_index - before.last_index - 1 : 0;
    const parted = bucket.after_break || missing >= usualCount;
    if (!before || parted) runs.push([]);
    if (before && parted && (bucket.after_break || missing >= SHORTEST_GAP)) gaps.push([before.end, bucket.start]);
    runs[runs.length - 1].push(bucket);
  });
  if (buckets.length > 1) {
    const ends = [buckets[0].start, buckets[buckets.length - 1].end].sort((a, b) => a - b);
    const step = median(buckets.slice(1).map(({ start }, i) => Math.abs(start - buckets[i].start)));
    if (ends[0] - x[0] > SHORTEST_GAP * step) gaps.push([x[0], ends[0]]);
    if (x[1] - ends[1] > SHORTEST_GAP * step) gaps.push([ends[1], x[1]]);
  }
  return { runs, gaps };
}

/** @param {StreamEvent} event @param {StreamEvent} next */
function agree(event, next) {
  const shift = Math.max(Math.abs(event.shift), Math.abs(next.shift));
  return Math.abs(next.level_before - event.level_after) <= Math.max(SAME_LEVEL * shift, next.noise_before ?? 0);
}

/**
 * The levels that the events told, as lines along the index. A level holds until the next event.
 * A drift's end is not told, so its line stops where it was decided, unless it is still going.
 * @param {Stream} stream @param {StreamEvent[]} events @param {number} first @param {number} last
 * @returns {[Point, Point][]}
 */
function toldLevels(stream, events, first, last) {
  const finals = events.filter(({ kind }) => kind !== "warning" && kind !== "retraction");
  /** @type {[Point, Point][]} */
  const lines = [];
  /** @param {number} from @param {number} to @param {number} level @param {number} [slope] */
  const add = (from, to, level, slope = 0) => {
    const [start, end] = [Math.max(from, first), Math.min(to, last)];
    if (start >= end) return;
    lines.push([{ x: start, y: level + slope * (start - from) }, { x: end, y: level + slope * (end - from) }]);
  };
  /** @param {StreamEvent} event */
  const lead = (event) => 2 * (event.detected_at_index - event.index + 1);

  if (finals.length) add(first, finals[0].index - 0.5, finals[0].level_before);
  finals.forEach((event, i) => {
    const start = event.index - 0.5;
    const next = finals[i + 1];
    const end = next ? next.index - 0.5 : last;
    const sloped = event.kind === "drift";
    const apart = next && (sloped || !agree(event, next));
    const handover = apart ? Math.max(end - lead(next), (start + end) / 2) : end;
    if (sloped) {
      const going = !next && stream.slope !== undefined;
      add(start, going ? last : Math.min(event.detected_at_index, handover), event.level_before, event.slope);
    } else {
      add(start, handover, event.level_after);
    }
    if (apart) add(handover, end, next.level_before);
  });
  return lines;
}

/** @param {Bucket[]} buckets @param {Axis} axis @returns {Placed[]} */
export function place(buckets, axis) {
  return buckets.map((bucket) => axis === "index"
    ? { ...bucket, start: bucket.first_index, end: bucket.last_index }
    : { ...bucket, start: bucket.first_coordinate, end: bucket.last_coordinate });
}

/**
 * @param {Stream} stream
 * @param {Range} range
 * @param {{buckets: Bucket[], events: StreamEvent[]}} data
 * @param {boolean} [wholeSpikes]
 * @param {string} [channel] The one that the buckets are of, if not the common part.
 * @returns {Picture}
 */
export function compose(stream, range, data, wholeSpikes = false, channel = undefined) {
  const axis = axisFor(stream, data.buckets);
  const buckets = place(data.buckets, axis);
  const x = extentFor(stream, range, axis, buckets);
  if (!buckets.length) return { axis, x, y: [0, 1], buckets, runs: [], gaps: [x], levels: [], marks: [] };

  const [first, last] = [buckets[0].first_index, buckets[buckets.length - 1].last_index];
  const telling = channel ? [] : data.events.filter(({ common }) => common !== false);
  const marked = data.events.filter(({ index, common, channels = [] }) =>
    index >= first && index <= last && (!channel || common || channels.some(({ name }) => name === channel)));
  const marks = marked.map((event) => axis === "index"
    ? { event, told: telling.includes(event), at: event.index - 0.5, low: event.index_low - 1, high: event.index_high }
    : { event, told: telling.includes(event), at: event.boundary, low: event.boundary_low, high: event.boundary_high });
  const places = knownPlaces(buckets);
  const boundaries = new Map(marks.map(({ event, at }) => [event.index - 0.5, at]));
  /** @param {Point} point */
  const placed = ({ x: index, y }) => ({ x: boundaries.get(index) ?? interpolate(index, places), y });
  const told = toldLevels(stream, telling, first, last);
  return {
    axis,
    x,
    y: scaleFor(buckets, told.flat().map(({ y }) => y), wholeSpikes),
    buckets,
    ...partAtGaps(buckets, x),
    levels: told.map(([from, to]) => [placed(from), placed(to)]),
    marks,
  };
}
