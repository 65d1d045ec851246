// Asks the server about once a second, and whenever the reader wants something else.

import { currentAddress } from "./address.js";
import { Refusal, hasToken, setToken } from "./api.js";
import { element, fill, find } from "./dom.js";
import { wireEvents } from "./events.js";
import * as format from "./format.js";
import { loadOverview, wireOverview } from "./overview.js";
import { wireReadings } from "./readings.js";
import { loadStream } from "./stream.js";

/**
 * @typedef {object} Loaded
 * @property {"overview" | "empty" | "stream" | "absent"} screen
 * @property {boolean} ready Whether the server takes readings.
 * @property {() => void} show
 */

const POLL_MS = 1000;
// A slow server is asked less often: the page rests this many times as long as it has waited.
const RESTS_PER_ROUND = 4;
const LONGEST_REST_MS = 10_000; // Also that of a hidden tab, which only its title shows.

const token = find("token", HTMLInputElement);

let paused = false;
let round = 0; // An answer to an earlier round is dropped.
let timer = 0;
let answeredAt = 0;
/** @type {import("./address.js").Address | undefined} */
let shownAddress;

/** @param {string} text @param {string} tint @param {string} [trouble] */
function showConnection(text, tint, trouble = "") {
  fill("connection", text);
  element("connection").className = `badge ${tint}`;
  element("trouble").hidden = !trouble;
  fill("trouble", trouble);
}

/** @param {Refusal} refusal */
function showLocked({ status, message }) {
  document.title = "bms";
  showConnection("Locked", "");
  fill("refusal", hasToken() || status !== 401 ? `Refused: ${message}.` : "");
  if (document.body.dataset.screen === "locked") return;
  document.body.dataset.screen = "locked";
  token.focus();
}

/**
 * Takes the reader's eye and keys to what a link has opened.
 * @param {import("./address.js").Address} address
 */
function arriveAt(address) {
  const before = shownAddress;
  shownAddress = address;
  if (!before) return;
  // A search also returns to the first page, and must keep the keys.
  const turned = address.skip !== before.skip && document.activeElement !== element("find");
  if (address.stream !== before.stream || turned) {
    element(address.stream ? "name" : "headline").focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  if (address.event && address.event !== before.event) element("readings").scrollIntoView({ block: "nearest" });
}

/** @param {Loaded} loaded */
function show(loaded) {
  answeredAt = Date.now();
  document.body.classList.remove("outdated");
  if (loaded.ready) showConnection(paused ? "Paused" : "Live", paused ? "warning" : "good");
  else showConnection("Not ready", "bad", "The server is not storing readings: see its log.");
  document.body.dataset.screen = loaded.screen;
  loaded.show();
}

/** @param {unknown} error */
function showFailure(error) {
  const cause = error instanceof Error ? error.message : error;
  const since = answeredAt ? ` since ${format.time(Math.floor(answeredAt / 1000))}` : "";
  showConnection("Disconnected", "bad", `No update${since}: ${cause}. Trying again.`);
  document.body.classList.add("outdated");
  document.title = "Disconnected · bms";
}

async function refresh() {
  const mine = ++round;
  clearTimeout(timer);
  element("forget").hidden = !hasToken();
  const start = performance.now();
  const address = currentAddress();
  try {
    const loaded = await (address.stream ? loadStream(address) : loadOverview(address));
    if (mine !== round) return;
    show(loaded);
    arriveAt(address);
    const rest = document.hidden ? Infinity : RESTS_PER_ROUND * (performance.now() - start);
    if (!paused) timer = setTimeout(refresh, Math.min(Math.max(rest, POLL_MS), LONGEST_REST_MS));
  } catch (error) {
    if (mine !== round) return;
    // A locked page would only be refused again, so it waits for a token.
    if (error instanceof Refusal && [401, 403].includes(error.status)) return showLocked(error);
    showFailure(error);
    timer = setTimeout(refresh, POLL_MS);
  }
}

addEventListener("hashchange", refresh);
document.addEventListener("visibilitychange", () => document.hidden || paused || refresh());
wireEvents(refresh);
wireOverview(refresh);
wireReadings(refresh);
element("pause").addEventListener("click", () => {
  paused = !paused;
  fill("pause", paused ? "Resume" : "Pause");
  refresh();
});
element("locked").addEventListener("submit", (submission) => {
  submission.preventDefault();
  setToken(token.value.trim());
  token.value = "";
  refresh();
});
element("forget").addEventListener("click", () => {
  setToken(null);
  location.reload();
});
refresh();
