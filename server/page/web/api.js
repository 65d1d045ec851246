// Asks the server. The answers have the keys of common/json.h, and what does not apply is left out.

import { query } from "./address.js";

/**
 * @typedef {"stuck" | "only_missing" | "silent" | "faulty_channels" | "warning" | "drifting"
 *   | "changed" | "never_began" | "stale" | "learning" | "receiving" | "closed"} State
 */

/** @typedef {{name: string, shift: number, fault: "level" | "noise" | "stuck" | "missing"}} NamedChannel */

/**
 * @typedef {object} Stream
 * @property {string} name
 * @property {string} calibration
 * @property {"index" | "time" | "position"} [axis]
 * @property {boolean} closed
 * @property {number} next_index
 * @property {number} missing_count
 * @property {number} spike_count
 * @property {number} change_count
 * @property {number} [level]
 * @property {number} [score]
 * @property {number} [noise_ratio]
 * @property {number} [noise_sd]
 * @property {number} [slope]
 * @property {string} [unit]
 * @property {number} kept_from_index
 * @property {number} [kept_from_coordinate]
 * @property {number} [last_coordinate]
 * @property {string} create_time
 * @property {State[]} states The most urgent first.
 * @property {boolean} needs_attention
 * @property {number} [silent_seconds]
 * @property {StreamEvent} [latest_event] Its latest change, drift or change of noise.
 * @property {number} [changed_seconds] Since that.
 * @property {number} [open_warning_index]
 * @property {string[]} [channels]
 * @property {NamedChannel[]} [faults] Those that are stuck or missing now.
 */

/**
 * @typedef {object} StreamEvent
 * @property {number} cursor
 * @property {string} stream
 * @property {"change" | "warning" | "retraction" | "drift" | "noise"} kind
 * @property {number} index
 * @property {number} index_low
 * @property {number} index_high
 * @property {number} detected_at_index
 * @property {number} [time]
 * @property {number} [position]
 * @property {number} boundary
 * @property {number} boundary_low
 * @property {number} boundary_high
 * @property {number} level_before
 * @property {number} level_after
 * @property {number} shift
 * @property {number} [slope]
 * @property {number} [coordinate_slope]
 * @property {number} [noise_before]
 * @property {number} [noise_after]
 * @property {number} [correlation_before]
 * @property {number} [correlation_after]
 * @property {string} [unit]
 * @property {boolean} [common] For several channels: whether their common part moved.
 * @property {NamedChannel[]} [channels] Those that moved apart from it.
 * @property {number} log_r
 * @property {number} log_c
 * @property {string} calibration
 * @property {string} create_time
 */

/** @typedef {{indices: number[], values: number[], coordinates: number[]}} Excerpt */

/**
 * @typedef {object} Calibration
 * @property {number} noise_sd
 * @property {string} summary
 * @property {string[]} cautions
 * @property {{shift: number, warning: number, change: number}[]} delays
 */

/**
 * Consecutive readings summed up. Without times or positions, the coordinates are the indices.
 * @typedef {object} Bucket
 * @property {number} first_index
 * @property {number} last_index
 * @property {number} count
 * @property {number} min
 * @property {number} mean
 * @property {number} max
 * @property {number} first_coordinate
 * @property {number} last_coordinate
 * @property {boolean} after_break
 */

/** @typedef {Stream & {buckets: Bucket[]}} Row */

/**
 * @typedef {object} Overview
 * @property {number} total
 * @property {number} found Those whose names match.
 * @property {number} need_attention Of those found.
 * @property {Partial<Record<State, number>>} counts Of those found.
 * @property {number} chosen Those found that are in the state asked for.
 * @property {number} skip
 * @property {number} page_size
 * @property {Row[]} streams
 * @property {boolean} ready
 */

/**
 * @typedef {object} Parts
 * @property {Bucket[]} buckets Of the common part.
 * @property {(number | null)[][]} own For each channel and bucket, in noise deviations.
 */

/**
 * @typedef {object} PlotData
 * @property {Parts} [parts] Of a stream with channels.
 * @property {Bucket[]} buckets
 * @property {boolean} partly_gone
 * @property {StreamEvent[]} events Oldest first, with the final event on either side of the range.
 * @property {boolean} all_events
 */

/**
 * @typedef {object} ReadingPage
 * @property {number} first_index
 * @property {(number | null)[]} [values]
 * @property {(number | null)[][]} [rows] In their place, for a stream with channels.
 * @property {(number | null)[]} [times]
 * @property {(number | null)[]} [positions]
 * @property {boolean} more
 * @property {number} next_index
 */

/**
 * @typedef {{
 *   "page/overview": Overview,
 *   "page/status": {stream: Stream, calibration: Calibration, ready: boolean},
 *   "page/plot": PlotData,
 *   "page/events": {events: StreamEvent[], next_page_token: string},
 *   "page/event": {event: StreamEvent, excerpt: Excerpt},
 *   "v1/readings": ReadingPage,
 * }} Answers
 */

const TOKEN_KEY = "bms-token";
const TIMEOUT_MS = 10_000;

/** The server is there, and will not answer this request. */
export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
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
 * Throws a Refusal, or an Error if the server is away, busy or failing.
 * @template {keyof Answers} Route
 * @param {Route} route
 * @param {import("./address.js").Params} params
 * @returns {Promise<Answers[Route]>}
 */
export async function ask(route, params) {
  const timeout = new AbortController();
  setTimeout(() => timeout.abort(), TIMEOUT_MS);
  const response = await fetch(`${route}?${query(params)}`, {
    headers: hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN_KEY)}` } : {},
    signal: timeout.signal,
  }).catch(() => {
    throw new Error("the server does not answer");
  });
  if (response.ok) return response.json();
  const isJson = response.headers.get("Content-Type") === "application/json";
  const message = isJson ? (await response.json()).error : (await response.text()).trim();
  if (response.status >= 500 || response.status === 429) throw new Error(message);
  throw new Refusal(response.status, message);
}

/**
 * For `catch`, where the page can go on without the answer. It cannot without a token.
 * @param {unknown} error
 */
export function refusal(error) {
  if (error instanceof Refusal && error.status !== 401) return error;
  throw error;
}
