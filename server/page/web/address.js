// The address holds all that the reader has chosen, so that it can be passed on and Back works.

/** @typedef {Record<string, string | number | boolean | undefined>} Params */

/**
 * With `stream` it names a stream's page, and otherwise the overview.
 * @typedef {object} Address
 * @property {string} [find] A part of the names to list.
 * @property {string} [state]
 * @property {string} [skip]
 * @property {string} [stream]
 * @property {string} [event] A cursor. Without a range, the plot zooms to it.
 * @property {string} [channel] Its readings are plotted, and not the common part.
 * @property {string} [range] One of range.js's spans, or "all".
 * @property {string} [since] A time in seconds.
 * @property {string} [until]
 * @property {string} [from] An index.
 * @property {string} [to]
 */

/** @param {Params} params */
export function query(params) {
  const given = Object.entries(params).filter(([, value]) => value !== undefined && value !== "");
  return `${new URLSearchParams(given.map(([name, value]) => [name, `${value}`]))}`;
}

/** @returns {Address} */
export function currentAddress() {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/** @param {Params} address */
export function link(address) {
  return `#${query(address).replaceAll("%2F", "/")}`;
}

/** @param {Params} address */
export function go(address) {
  location.hash = link(address);
}

/**
 * An event that leaves the common part alone is seen in its first channel.
 * @param {import("./api.js").StreamEvent} event
 */
export function addressOf({ stream, cursor, common, channels }) {
  return { stream, event: cursor, channel: common ? undefined : channels?.[0]?.name };
}
