// The list of events, of one stream or of all, newest first.

import { addressOf, link } from "./address.js";
import { ask } from "./api.js";
import { factItems, fill, find, make } from "./dom.js";
import { details, sentence } from "./sentence.js";

/** @typedef {import("./api.js").StreamEvent} StreamEvent */

const warnings = find("warnings", HTMLInputElement);
const newer = find("newer", HTMLButtonElement);
const older = find("older", HTMLButtonElement);

/**
 * The page tokens that led to the events shown.
 * @type {string[]}
 */
let trail = [];
let nextPageToken = "";
/** @type {string | undefined} */
let listedStream;

export function wantsWarnings() {
  return warnings.checked;
}

/**
 * A sentence that leads to the event's plot, over its details.
 * @param {StreamEvent} event
 * @param {string} [selected] The cursor of the event that the address names.
 */
export function eventItem(event, selected) {
  const { stream, cursor, kind } = event;
  const { finding, certainty } = sentence(event);
  return make(
    "li",
    { "data-key": `${cursor}`, class: `event ${kind}`, "aria-current": `${`${cursor}` === selected}` },
    make("a", { href: link(addressOf(event)) }, make("b", {}, stream), ` ${finding} `,
      make("span", { class: "quiet" }, certainty)),
    make("details", {}, make("summary", {}, "Details"), make("dl", { class: "facts" }, ...factItems(details(event)))),
  );
}

/**
 * Gives the function that shows them.
 * @param {import("./address.js").Address} address
 */
export async function loadEvents({ stream, event: selected }) {
  if (stream !== listedStream) trail = [];
  listedStream = stream;
  const page = await ask("page/events", { stream, warnings: warnings.checked, page_token: trail.at(-1) });
  return () => {
    fill("event-list", ...page.events.map((event) => eventItem(event, selected)));
    fill("events-title", trail.length ? "Earlier events" : "Latest events");
    fill("events-note", page.events.length ? "" : "None so far.");
    nextPageToken = page.next_page_token;
    older.disabled = !nextPageToken;
    newer.disabled = !trail.length;
    older.hidden = newer.hidden = older.disabled && newer.disabled;
  };
}

/** @param {() => void} refresh */
export function wireEvents(refresh) {
  /** @param {string[]} pageTokens */
  const turnTo = (pageTokens) => {
    trail = pageTokens;
    nextPageToken = "";
    refresh();
  };
  warnings.addEventListener("change", () => turnTo([]));
  older.addEventListener("click", () => nextPageToken && turnTo([...trail, nextPageToken]));
  newer.addEventListener("click", () => turnTo(trail.slice(0, -1)));
}
