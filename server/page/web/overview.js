// The overview: the streams that need attention first, each with a small plot.

import { currentAddress, link } from "./address.js";
import { ask } from "./api.js";
import { element, fill, find, make } from "./dom.js";
import { loadEvents } from "./events.js";
import * as format from "./format.js";
import { compose } from "./picture.js";
import { spanThatHolds } from "./range.js";
import { smallScaleFor } from "./scale.js";
import { STATES, badges } from "./states.js";

/**
 * @typedef {import("./address.js").Address} Address
 * @typedef {import("./api.js").Overview} Overview
 * @typedef {import("./api.js").Row} Row
 */

const search = find("find", HTMLInputElement);

/** @param {Row} row */
function smallPlot(row) {
  const events = row.latest_event ? [row.latest_event] : [];
  const picture = compose(row, {}, { buckets: row.buckets, events });
  const { x, runs, marks } = picture;
  const y = smallScaleFor(row.buckets) ?? picture.y;
  /** @param {number} value @param {number[]} bounds */
  const percent = (value, [low, high]) =>
    (100 * Math.min(Math.max((value - low) / (high - low), 0), 1)).toFixed(2);
  /** @param {number} at @param {number} value */
  const point = (at, value) => `${percent(at, x)} ${percent(value, [y[1], y[0]])}`;
  const band = runs.map((run) => {
    const top = run.flatMap(({ start, end, max }) => [point(start, max), point(end, max)]);
    const bottom = run.flatMap(({ start, end, min }) => [point(start, min), point(end, min)]);
    return `M${[...top, ...bottom.reverse()].join("L")}Z`;
  });
  const means = runs.map((run) => `M${run.map(({ start, end, mean }) => point((start + end) / 2, mean)).join("L")}`);
  return make(
    "svg",
    { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
    make("path", { class: "band", d: band.join("") }),
    make("path", { class: "reading", d: means.join("") }),
    ...marks.map(({ event, at }) => make("path", { class: event.kind, d: `M${percent(at, x)} 0V100` })),
  );
}

/** @param {Row} row */
function streamItem(row) {
  const level = row.level === undefined || row.closed || row.states.includes("only_missing")
    ? ""
    : format.withUnit(format.measure(row.level, row.noise_sd || row.level / 1000), row.unit);
  const range = row.closed ? undefined : spanThatHolds(row, row.buckets[0]);
  return make(
    "li",
    { "data-key": row.name },
    make(
      "a",
      { href: link({ stream: row.name, range }) },
      make("b", {}, row.name),
      make("span", { class: "states" }, ...badges(row)),
      make("span", { class: "value" }, level),
      smallPlot(row),
    ),
  );
}

/** @param {Overview} overview */
function headline({ total, found, need_attention: troubled }) {
  if (!found) return "No stream has that in its name";
  const streams = `${format.count(found)} ${found < total ? "matching " : ""}stream${found === 1 ? "" : "s"}`;
  if (!troubled) return `${streams}, and nothing needs attention`;
  return `${format.count(troubled)} of ${streams} ${troubled === 1 ? "needs" : "need"} attention`;
}

/** @param {Overview} overview @param {Address} address */
function showCounts({ counts }, address) {
  const chips = Object.entries(STATES).flatMap(([state, { name, tint }]) => {
    const count = counts[/** @type {import("./api.js").State} */ (state)] ?? 0;
    const chosen = state === address.state;
    const href = link({ find: address.find, state: chosen ? undefined : state });
    const attributes = { "data-key": state, href, class: `chip badge ${tint}`, "aria-current": `${chosen}` };
    return count || chosen ? make("a", attributes, `${name} ${format.count(count)}`) : [];
  });
  fill("counts", ...chips);
}

/** @param {Overview} overview @param {Address} address */
function showPages({ chosen, skip, page_size: size, streams }, address) {
  /** @param {string} text @param {number} to */
  const turn = (text, to) =>
    make("a", { "data-key": text, class: "chip", href: link({ ...address, skip: to || undefined }) }, text);
  const shown = `${format.count(skip + 1)} to ${format.count(skip + streams.length)} of ${format.count(chosen)}`;
  element("pages").hidden = chosen <= size;
  fill(
    "pages",
    skip > 0 ? turn("Previous", Math.max(skip - size, 0)) : "",
    make("span", { "data-key": "shown", class: "quiet" }, shown),
    skip + size < chosen ? turn("Next", skip + size) : "",
  );
}

/** @param {Address} address @returns {Promise<import("./main.js").Loaded>} */
export async function loadOverview(address) {
  const [overview, showEvents] = await Promise.all([
    ask("page/overview", { find: address.find, state: address.state, skip: address.skip }),
    loadEvents({}),
  ]);
  const show = () => {
    document.title = overview.need_attention ? `⚠ ${format.count(overview.need_attention)} · bms` : "bms";
    fill("headline", headline(overview));
    if (document.activeElement !== search) search.value = address.find ?? "";
    showCounts(overview, address);
    for (const [id, wanted] of Object.entries({ troubled: true, others: false })) {
      const rows = overview.streams.filter((row) => row.needs_attention === wanted);
      element(id).hidden = !rows.length;
      fill(`${id}-list`, ...rows.map(streamItem));
    }
    showPages(overview, address);
    showEvents();
  };
  return { screen: overview.total ? "overview" : "empty", ready: overview.ready, show };
}

/** @param {() => void} refresh */
export function wireOverview(refresh) {
  search.addEventListener("input", () => {
    history.replaceState(null, "", link({ state: currentAddress().state, find: search.value }));
    refresh();
  });
  element("to-events").addEventListener("click", () => element("events-title").focus());
}
