// Asks the server. data.cc writes the answers.

/**
 * @typedef {object} Stream
 * @property {string} name
 * @property {string} calibration
 * @property {"AXIS_UNSPECIFIED" | "AXIS_INDEX" | "AXIS_TIME" | "AXIS_POSITION"} axis
 * @property {boolean} closed
 * @property {number} next_index
 * @property {number} missing_count
 * @property {number} spike_count
 * @property {number} change_count
 * @property {number | null} level
 * @property {number | null} score
 * @property {number | null} noise_ratio
 * @property {boolean} calibration_stale
 * @property {boolean} warning_open
 * @property {number | null} silent_seconds
 */

/**
 * @typedef {object} StreamEvent
 * @property {number} cursor
 * @property {string} stream
 * @property {"change" | "warning" | "retraction"} kind
 * @property {number} index
 * @property {number} index_low
 * @property {number} index_high
 * @property {number} detected_at_index
 * @property {number | null} time
 * @property {number | null} position
 * @property {number} level_before
 * @property {number} level_after
 * @property {number} shift
 * @property {number} log_r
 * @property {number} log_c
 * @property {string} calibration
 * @property {number} create_time
 */

/**
 * An index, its value unless that is missing, and its time or position if it has one.
 * @typedef {{x: number, y: number | null, at?: number | null}} Point
 */

/**
 * @typedef {object} View
 * @property {Stream} stream
 * @property {{noise_sd: number, summary: string, cautions: string[]}} calibration
 * @property {number} begin
 * @property {number} end
 * @property {boolean} current Whether this node has the latest readings.
 * @property {Point[]} readings
 * @property {Point[]} spikes
 * @property {Point[]} scores
 * @property {{begin: number, end: number, mean: number}[]} levels
 * @property {StreamEvent[]} events
 */

/**
 * @typedef {object} Answers
 * @property {{streams: Stream[], more: boolean, ready: boolean}} streams
 * @property {View} stream
 * @property {{events: StreamEvent[], next_page_token: string}} events
 * @property {{event: StreamEvent, readings: Point[]}} event
 */

const TOKEN_KEY = "bms-token";
const TIMEOUT_MS = 10_000;

/** The server is there, and will not answer this request. */
export class Refusal {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    this.status = status;
    this.message = message;
  }
}

export function hasToken() {
  return sessionStorage.getItem(TOKEN_KEY) !== null;
}

/** @param {string | null} token */
export function setToken(token) {
  if (token === null) sessionStorage.removeItem(TOKEN_KEY);
  else sessionStorage.setItem(TOKEN_KEY, token);
}

/**
 * Throws if the server is away or failing.
 * @template {keyof Answers} Route
 * @param {Route} route
 * @param {Record<string, string>} params
 * @returns {Promise<Answers[Route] | Refusal>}
 */
export async function ask(route, params) {
  const timeout = new AbortController();
  setTimeout(() => timeout.abort(), TIMEOUT_MS);
  const response = await fetch(`page/${route}?${new URLSearchParams(params)}`, {
    headers: hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN_KEY)}` } : {},
    signal: timeout.signal,
  }).catch(() => {
    throw new Error("the server does not answer");
  });
  if (response.ok) return response.json();
  const message = (await response.text()).trim();
  if (response.status >= 500) throw new Error(message);
  return new Refusal(response.status, message);
}
