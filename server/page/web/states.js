// A stream's states as badges.

import { make } from "./dom.js";
import { duration } from "./format.js";

/** @typedef {import("./api.js").State} State */

/**
 * In the server's order, each with a colour of page.css.
 * @type {Record<State, {name: string, tint: string}>}
 */
export const STATES = {
  stuck: { name: "Stuck", tint: "bad" },
  only_missing: { name: "No values", tint: "bad" },
  silent: { name: "Silent", tint: "bad" },
  faulty_channels: { name: "Faulty channels", tint: "bad" },
  warning: { name: "Warning", tint: "warning" },
  drifting: { name: "Drifting", tint: "drift" },
  changed: { name: "Changed", tint: "change" },
  never_began: { name: "No readings yet", tint: "warning" },
  stale: { name: "Stale calibration", tint: "warning" },
  learning: { name: "Learning", tint: "" },
  receiving: { name: "Receiving", tint: "good" },
  closed: { name: "Closed", tint: "" },
};

/** @param {import("./api.js").Stream} stream */
export function badges(stream) {
  const { states, needs_attention, silent_seconds = 0, changed_seconds = 0, latest_event: event } = stream;
  /** @type {Partial<Record<State, string>>} */
  const since = {
    silent: ` for ${duration(silent_seconds)}`,
    faulty_channels: `: ${stream.faults?.length}`,
    changed: ` ${duration(changed_seconds)} ago`,
    stuck: event?.noise_after === 0 ? ` for ${duration(changed_seconds)}` : "",
    drifting: event?.kind === "drift" ? ` for ${duration(changed_seconds)}` : "",
  };
  // A green badge beside a fault would soften it.
  const shown = states.filter((state) => state !== "receiving" || !needs_attention);
  return shown.map((state) =>
    make("span", { class: `badge ${STATES[state].tint}` }, STATES[state].name + (since[state] ?? "")));
}
