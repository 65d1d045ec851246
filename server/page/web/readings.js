// The card of a stream's readings: its plot, and the controls of its range.

import { addressOf, currentAddress, go, link } from "./address.js";
import { Refusal, ask, refusal } from "./api.js";
import { element, fill, find, make } from "./dom.js";
import { MOST_READINGS_SAVED, download } from "./download.js";
import { wantsWarnings } from "./events.js";
import * as format from "./format.js";
import { HeatMap } from "./heat.js";
import { compose } from "./picture.js";
import { Plot, offScale } from "./plot.js";
import { wirePointing } from "./pointing.js";
import { isTimed, moved, rangeOf, spansOf, zoomed } from "./range.js";

/**
 * @typedef {import("./address.js").Address} Address
 * @typedef {import("./api.js").Answers["page/event"]} ChosenEvent
 * @typedef {import("./api.js").PlotData} PlotData
 * @typedef {import("./api.js").Stream} Stream
 * @typedef {import("./picture.js").Picture} Picture
 * @typedef {import("./range.js").Range} Range
 */

const PIXELS_A_BUCKET = 2;

const plot = new Plot(find("canvas", HTMLCanvasElement));
const heatMap = new HeatMap(plot, (channel) => goToChannel(channel === currentAddress().channel ? "" : channel));
const channelChoice = find("channel", HTMLSelectElement);
const wholeSpikes = find("whole-spikes", HTMLInputElement);
const bounds = [find("range-start", HTMLInputElement), find("range-end", HTMLInputElement)];
const save = find("download", HTMLButtonElement);

/** @type {{stream: Stream, range: Range, picture: Picture} | undefined} */
let shown;
/** @type {{key: string, data: PlotData} | undefined} The last answer, which holds while its key does. */
let fetched;
let drawn = "";
let editing = false;

/**
 * The few readings that an event keeps with it.
 * @param {ChosenEvent} chosen
 * @returns {PlotData}
 */
function fromExcerpt({ event, excerpt: { indices, values, coordinates } }) {
  const buckets = indices.map((index, i) => ({
    first_index: index,
    last_index: index,
    count: 1,
    min: values[i],
    mean: values[i],
    max: values[i],
    first_coordinate: coordinates[i] ?? index,
    last_coordinate: coordinates[i] ?? index,
    after_break: false,
  }));
  return { buckets, events: [event], partly_gone: true, all_events: true };
}

/**
 * It changes whenever the range's readings or events may have.
 * @param {Stream} stream @param {Range} range
 */
function contentOf(stream, { until = Infinity, to_index = Infinity }) {
  const past = until < (stream.last_coordinate ?? -Infinity) || to_index < stream.next_index;
  const { create_time, kept_from_index, latest_event, open_warning_index, calibration } = stream;
  const end = past || stream.next_index;
  return [create_time, calibration, kept_from_index, latest_event?.cursor, open_warning_index, end];
}

/** @param {Record<string, string>} address @param {import("./address.js").Params} other */
function isAt(address, other) {
  return Object.keys({ ...address, ...other }).every((key) => `${address[key]}` === `${other[key]}`);
}

/** @param {Picture} picture */
function readingCount({ buckets }) {
  return buckets.reduce((sum, { count }) => sum + count, 0);
}

/** @param {Stream} stream @param {PlotData} data @param {Picture} picture */
function notes(stream, data, picture) {
  if (!stream.next_index) return stream.closed ? "It was closed without a reading." : "Waiting for the first reading.";
  const kept = stream.kept_from_index < stream.next_index
    ? `The server keeps its readings from ${format.count(stream.kept_from_index)} on.`
    : "The server keeps none of its readings.";
  const turned = picture.axis === "index" && stream.axis !== "index";
  return [
    !data.buckets.length && "There are no values in this range.",
    data.partly_gone && kept,
    turned && `The ${stream.axis}s turn back or stand still in this range, so the plot runs along the index.`,
    !data.all_events && "There are too many events to mark them all: the older ones are left out.",
  ].filter(Boolean).join(" ");
}

/** @param {Address} address @param {Stream} stream @param {Range} range */
function showSpans(address, stream, range) {
  const whole = Object.values(range).every((bound) => bound === undefined);
  const chips = [...spansOf(stream), { key: "all", name: "All" }].map(({ key, name }) => {
    const current = whole ? key === "all" : key === address.range;
    const href = link({ stream: stream.name, channel: address.channel, range: key });
    return make("a", { class: "chip", href, "aria-current": `${current}` }, name);
  });
  fill("spans", ...chips);
}

/** @param {Stream} stream @param {string} chosen */
function showChannelChoice({ channels }, chosen = "") {
  element("channel-choice").hidden = !channels;
  const options = (channels ?? []).map((name) => make("option", { value: name }, `Channel ${name}`));
  fill("channel", make("option", { value: "" }, "The common part"), ...options);
  if (channelChoice.value !== chosen) channelChoice.value = chosen;
}

/** @param {Picture} picture */
function showBounds(picture) {
  const { axis, x, buckets } = picture;
  const dated = axis === "date" && x.every(format.isDate);
  const indices = buckets.length ? [buckets[0].first_index, buckets[buckets.length - 1].last_index + 1] : x;
  const [low, high] = isTimed(picture) ? x : indices;
  fill("range-start-name", dated ? "From" : isTimed(picture) ? "From second" : "From reading");
  [Math.floor(low), Math.ceil(high)].forEach((value, i) => {
    bounds[i].type = dated ? "datetime-local" : "number";
    bounds[i].step = dated || !isTimed(picture) ? "1" : "any";
    bounds[i].value = dated ? format.local(value).slice(0, 19) : `${value}`;
  });
}

/** @param {Picture} picture */
function showLegend(picture) {
  const dense = picture.buckets.some(({ count }) => count > 1);
  const kinds = new Set(picture.marks.map(({ event }) => event.kind));
  const clipped = offScale(picture).length > 0;
  const items = {
    reading: picture.buckets.length > 0 && (dense ? "Mean" : "Reading"),
    band: dense && "Least to greatest",
    level: picture.levels.length > 0 && "Level told",
    change: kinds.has("change") && "Change",
    drift: kinds.has("drift") && "Drift",
    noise: kinds.has("noise") && "Change of noise",
    warning: kinds.has("warning") && "Warning",
    retraction: kinds.has("retraction") && "Withdrawn",
    gap: picture.gaps.length > 0 && "No readings",
    spike: clipped && "Off scale",
  };
  fill("legend", ...Object.entries(items).flatMap(([name, text]) => (text ? make("li", { class: name }, text) : [])));
  element("whole-spikes-choice").hidden = !clipped && !wholeSpikes.checked;
}

/**
 * Gives the function that shows them.
 * @param {Address} address @param {Stream} stream @param {ChosenEvent} [chosen]
 */
export async function loadReadings(address, stream, chosen) {
  const range = rangeOf(address, stream, chosen?.event);
  const points = Math.ceil(document.body.clientWidth / PIXELS_A_BUCKET);
  const { channel } = address;
  const params = { name: stream.name, channel, ...range, points, warnings: wantsWarnings() };
  const key = JSON.stringify([params, contentOf(stream, range)]);
  const answer = fetched?.key === key ? fetched.data : await ask("page/plot", params).catch(refusal);
  if (answer instanceof Refusal) {
    return () => {
      showSpans(address, stream, range);
      element("figure").hidden = true;
      fill("plot-note", `Not shown: ${answer.message}.`);
    };
  }
  fetched = { key, data: answer };

  const gone = chosen && chosen.event.index < stream.kept_from_index && isAt(address, addressOf(chosen.event));
  const data = gone ? fromExcerpt(chosen) : { ...answer };
  const listed = data.events.some(({ cursor }) => cursor === chosen?.event.cursor);
  if (chosen && !listed && ["warning", "retraction"].includes(chosen.event.kind)) {
    data.events = [...data.events, chosen.event];
  }
  return () => {
    const picture = compose(stream, range, data, wholeSpikes.checked, channel);
    shown = { stream, range, picture };
    showSpans(address, stream, range);
    element("figure").hidden = !stream.next_index;
    fill("plot-note", notes(stream, data, picture));
    if (!editing) showBounds(picture);
    showLegend(picture);
    showChannelChoice(stream, channel);
    const { parts } = data;
    heatMap.set(parts?.buckets.length ? { channels: stream.channels ?? [], chosen: channel, parts } : undefined);
    const content = JSON.stringify([key, address, picture.x, picture.y, stream.unit]);
    if (content !== drawn) plot.draw(picture, stream.unit ?? "", chosen?.event.cursor ?? 0);
    drawn = content;
  };
}

/** @param {import("./address.js").Params} range */
function goToRange(range) {
  const { stream, event, channel } = currentAddress();
  go({ stream, event, channel, ...range });
}

/** @param {string} channel Empty for the common part. */
function goToChannel(channel) {
  go({ ...currentAddress(), channel });
}

/** @param {number} factor @param {number} shift @param {number} [about] */
function move(factor, shift, about) {
  if (shown) goToRange(moved(shown.picture, shown.stream, factor, shift, about));
}

/** @param {Event} submission */
function goToBounds(submission) {
  submission.preventDefault();
  const [low, high] = bounds
    .map(({ type, value }) => (type === "number" ? Number(value) : new Date(value).getTime() / 1000))
    .sort((a, b) => a - b);
  editing = false;
  goToRange(shown && isTimed(shown.picture) ? { since: low, until: high } : { from: Math.max(low, 0), to: high });
}

async function saveRange() {
  if (!shown) return;
  if (readingCount(shown.picture) * (shown.stream.channels?.length ?? 1) > MOST_READINGS_SAVED) {
    const most = format.count(MOST_READINGS_SAVED);
    return fill("download-note", `The page saves up to ${most} readings. Zoom in, or use bms readings --csv.`);
  }
  save.disabled = true;
  try {
    await download(shown.stream, shown.range, (count) => fill("download-note", `${format.count(count)} readings`));
  } catch (error) {
    fill("download-note", `Not saved: ${error instanceof Error ? error.message : error}.`);
  }
  save.disabled = false;
}

/** @param {() => void} refresh */
export function wireReadings(refresh) {
  wirePointing(plot, {
    zoomTo: (from, to) => shown && goToRange(zoomed(shown.picture, from, to)),
    move,
    open: (event) => go(addressOf(event)),
    unit: () => shown?.stream.unit,
  });
  const moves = { earlier: [1, -0.5], later: [1, 0.5], "zoom-in": [0.5, 0], "zoom-out": [2, 0] };
  for (const [id, [factor, shift]] of Object.entries(moves)) {
    element(id).addEventListener("click", () => move(factor, shift));
  }
  element("bounds").addEventListener("focusin", () => (editing = true));
  element("bounds").addEventListener("submit", goToBounds);
  addEventListener("hashchange", () => {
    editing = false;
    fill("download-note");
  });
  channelChoice.addEventListener("change", () => goToChannel(channelChoice.value));
  wholeSpikes.addEventListener("change", refresh);
  save.addEventListener("click", saveRange);
}
