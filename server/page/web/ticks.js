// Where an axis has its ticks, and what they say.

import * as format from "./format.js";

const { HOUR, DAY } = format;
const CLOCK_STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count, 60 * count]),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 3, 7, 14].map((days) => days * DAY),
].sort((a, b) => a - b);
const PIXELS_A_TICK = 72;
const PIXELS_A_DIGIT = 9;

/** @typedef {{value: number, label: string | string[]}} Tick */

/**
 * The least of 1, 2, 5, 10, 20 and so on that is at least this.
 * @param {number} least
 */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** @param {number} low @param {number} high @param {number} step */
function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length: Number.isFinite(length) ? length : 0 }, (_, i) => (first + i) * step);
}

/**
 * At round local times, each with its day if that is new.
 * @param {number} low @param {number} high @param {number} least The distance between two.
 * @returns {Tick[]}
 */
function dateTicks(low, high, least) {
  const step = least < 0.5
    ? roundStep(Math.max(least, 0.001))
    : CLOCK_STEPS.find((each) => each >= least) ?? DAY * roundStep(least / DAY);
  const values = multiples(low + format.zoneOffset(low), high + format.zoneOffset(high), step)
    .map((local) => local - format.zoneOffset(local - format.zoneOffset(local)));
  return values.map((value, i) => {
    const day = format.day(value);
    if (step >= DAY) return { value, label: day };
    const clock = format.local(value).slice(11, step >= 60 ? 16 : step >= 1 ? 19 : 23);
    return { value, label: [clock, i > 0 && format.day(values[i - 1]) === day ? "" : day] };
  });
}

/**
 * @param {import("./picture.js").Picture} picture
 * @param {number} width In pixels.
 * @returns {Tick[]}
 */
export function xTicks({ axis, x: [low, high] }, width) {
  const longest = axis === "date" ? format.day(high) : format.measure(high, (high - low) / 10);
  const pixels = Math.max(PIXELS_A_TICK, PIXELS_A_DIGIT * longest.length);
  const least = (high - low) * pixels / Math.max(width, 2 * pixels);
  if (axis === "date" && format.isDate(low) && format.isDate(high)) return dateTicks(low, high, least);
  const step = roundStep(axis === "index" ? Math.max(least, 1) : least);
  return multiples(low, high, step).map((value) =>
    ({ value, label: axis === "index" ? format.count(value) : stepLabel(value, step) }));
}

/**
 * With the digits that tell it from a tick that is `step` away.
 * @param {number} value @param {number} step
 */
export function stepLabel(value, step) {
  // Rounding can leave a step such as 0.1 just under its power of ten.
  return format.measure(value, 10.01 * step);
}
