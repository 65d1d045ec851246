// Saves a range of readings as CSV.

import { ask } from "./api.js";
import { isDate } from "./format.js";

/** @typedef {import("./api.js").Stream} Stream */

const PAGE_SIZE = 65_536;
const SAVING_MS = 60_000; // How long the browser has to take the file.
export const MOST_READINGS_SAVED = 5_000_000; // The browser holds the whole file.

/**
 * Quoted as needed, and kept from being run by a spreadsheet.
 * @param {string} name
 */
function cell(name) {
  const text = name.replace(/(^|;)([ "]*)(?=[=+\-@])/g, "$1$2'");
  return /[,;"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @param {Stream} stream */
function header({ axis, channels = ["value"] }) {
  const place = { time: "time,time_utc,", position: "position,", index: "" }[axis ?? "index"];
  return `index,${place}${channels.map(cell).join(",")}\n`;
}

/** @param {import("./api.js").ReadingPage} page */
function lines({ first_index, values = [], rows, times, positions }) {
  /** @param {number | null} time */
  const utc = (time) => (time !== null && isDate(time) ? new Date(Math.round(1000 * time)).toJSON() : "");
  return (rows ?? values.map((value) => [value])).map((row, i) => {
    const place = times ? [times[i], utc(times[i])] : positions ? [positions[i]] : [];
    return `${[first_index + i, ...place, ...row.map((value) => (Object.is(value, -0) ? "-0" : value))].join(",")}\n`;
  }).join("");
}

/**
 * @param {Stream} stream
 * @param {import("./range.js").Range} range It ends at the stream's present end, at the latest.
 * @param {(count: number) => void} progress
 */
export async function download(stream, range, progress) {
  const parts = [header(stream)];
  const to_index = Math.min(range.to_index ?? Infinity, stream.next_index);
  let { from_index } = range;
  for (let more = true, count = 0; more;) {
    const params = { ...range, stream: stream.name, from_index, to_index, page_size: PAGE_SIZE };
    const page = await ask("v1/readings", params);
    parts.push(lines(page));
    progress(count += (page.rows ?? page.values ?? []).length);
    ({ more, next_index: from_index } = page);
  }
  const href = URL.createObjectURL(new Blob(parts, { type: "text/csv" }));
  const name = `${stream.name.replace(/[^\p{L}\p{N}._-]+/gu, "-")}.csv`;
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVING_MS);
}
