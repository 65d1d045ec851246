// Numbers and times as people read them.

export const HOUR = 3600;
export const DAY = 24 * HOUR;
const YEAR = 365 * DAY;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** @param {number} value */
export function count(value) {
  return value.toLocaleString("en-US");
}

/**
 * Down to two digits of `scale`, such as the noise or a shift, and no further.
 * @param {number} value
 * @param {number} scale
 */
export function measure(value, scale) {
  /** @param {number} x */
  const exponent = (x) => Math.floor(Math.log10(Math.abs(x) || Math.abs(value) || 1));
  const decimals = 1 - exponent(scale);
  const text = decimals <= 8 && Math.abs(value) < 1e10
    ? value.toFixed(Math.max(decimals, 0))
    : value.toExponential(Math.min(Math.max(exponent(value) + decimals, 1), 8))
      .replace(/\.?0+e/, "e");
  return text.replace(/^-/, Number(text) === 0 ? "" : "−");
}

/** @param {number} value */
export function shift(value) {
  return (value > 0 ? "+" : "") + measure(value, value / 10);
}

/** @param {string} number @param {string | undefined} unit */
export function withUnit(number, unit) {
  return unit ? `${number}\u00a0${unit}` : number;
}

/**
 * Every digit that a sender is likely to have meant.
 * @param {number} value
 */
export function exact(value) {
  return `${Number(value.toPrecision(10))}`.replace(/^-/, "−");
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 120) return withUnit(count(Math.max(0, Math.floor(seconds))), "s");
  if (seconds < 2 * HOUR) return withUnit(count(Math.floor(seconds / 60)), "min");
  if (seconds < 2 * DAY) return withUnit(count(Math.floor(seconds / HOUR)), "h");
  return withUnit(count(Math.floor(seconds / DAY)), "days");
}

/**
 * Other times count from an instrument's start, as in common/times.h.
 * @param {number} seconds
 */
export function isDate(seconds) {
  return Math.abs(seconds) >= YEAR && seconds > -1969 * YEAR && seconds < 8030 * YEAR;
}

/**
 * How many seconds the browser's zone is ahead of UTC.
 * @param {number} seconds Since the Unix epoch, as for all that follow.
 */
export function zoneOffset(seconds) {
  return -60 * new Date(seconds * 1000).getTimezoneOffset();
}

/**
 * In the browser's zone, as 2024-01-31T23:59:59.999.
 * @param {number} seconds
 */
export function local(seconds) {
  return new Date(Math.round((seconds + zoneOffset(seconds)) * 1000)).toJSON().slice(0, 23);
}

/**
 * With milliseconds, unless they are 0.
 * @param {number} seconds
 */
export function time(seconds) {
  if (!isDate(seconds)) return `${exact(seconds)} s`;
  return local(seconds).replace("T", " ").replace(/\.000$/, "");
}

/**
 * As 31 Jan, with the year unless it is this one.
 * @param {number} seconds
 */
export function day(seconds) {
  const [year, month, date] = local(seconds).split(/[-T]/).map(Number);
  return `${date} ${MONTHS[month - 1]}${year === new Date().getFullYear() ? "" : ` ${year}`}`;
}

/**
 * For a sentence, as "yesterday at 23:59:59".
 * @param {number} seconds
 */
export function when(seconds) {
  const now = Date.now() / 1000;
  const near = { [day(now)]: "today", [day(now - DAY)]: "yesterday" }[day(seconds)];
  return `${near ?? `on ${day(seconds)}`} at ${local(seconds).slice(11, 19)}`;
}
