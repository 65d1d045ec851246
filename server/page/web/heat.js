// The heat map of the channels' own parts, which lies under the plot and shares its axis.

import { element, fill, find } from "./dom.js";
import * as format from "./format.js";
import { place } from "./picture.js";
import { colour } from "./plot.js";
import { median } from "./scale.js";

/**
 * @typedef {object} Heat
 * @property {string[]} channels
 * @property {string | undefined} chosen The one whose readings are plotted.
 * @property {import("./api.js").Parts} parts
 */

const USUAL_HEIGHT = 300; // In pixels, as are the next three.
const LEAST_ROW = 2;
const MOST_ROW = 18;
const LABEL_HEIGHT = 11;
// The colours are full at this many deviations of a bucket's mean, but never at less of a reading's
// than the second, or a slight wander would fill the map.
const FULL_DEVIATIONS = 6;
const LEAST_FULL = 2;

/** @param {Heat} heat @returns {number} In noise deviations. */
function fullScale({ parts }) {
  const count = median(parts.buckets.map((bucket) => bucket.count)) ?? 1;
  return Math.max(Math.round(FULL_DEVIATIONS / Math.sqrt(count)), LEAST_FULL);
}

/**
 * The end of a name, where channels differ.
 * @param {CanvasRenderingContext2D} context @param {string} name @param {number} width
 */
function fitted(context, name, width) {
  let text = name;
  for (let cut = 1; context.measureText(text).width > width && cut < name.length; ++cut) text = `…${name.slice(cut)}`;
  return text;
}

export class HeatMap {
  /** @type {Heat | undefined} */
  #heat;
  #plot;
  #canvas = find("heat-canvas", HTMLCanvasElement);
  /** @type {[left: number, right: number][]} Of each bucket, in pixels. */
  #columns = [];
  #rowHeight = LEAST_ROW;

  /** @param {import("./plot.js").Plot} plot @param {(channel: string) => void} choose */
  constructor(plot, choose) {
    this.#plot = plot;
    plot.afterDraw = () => this.#draw();
    this.#canvas.addEventListener("pointermove", (event) => fill("heat-readout", this.#readout(event)));
    this.#canvas.addEventListener("pointerleave", () => fill("heat-readout"));
    this.#canvas.addEventListener("click", (event) => {
      const name = this.#heat?.channels[this.#rowAt(event)];
      if (name !== undefined) choose(name);
    });
  }

  /**
   * It is drawn when the plot next is.
   * @param {Heat | undefined} heat
   */
  set(heat) {
    this.#heat = heat;
    element("heat").hidden = !heat;
    if (!heat) return;
    fill("heat-low", `−${fullScale(heat)}`);
    fill("heat-high", `+${fullScale(heat)} noise SD`);
    element("heat-empty").hidden = !heat.parts.own.some((row) => row.includes(null));
  }

  /** @param {MouseEvent} event */
  #rowAt({ offsetY }) {
    return Math.floor(offsetY / this.#rowHeight);
  }

  /** @param {MouseEvent} event */
  #readout(event) {
    const row = this.#rowAt(event);
    if (this.#heat?.channels[row] === undefined) return "";
    const { channels, parts } = this.#heat;
    const column = this.#columns.findIndex(([left, right]) => left <= event.offsetX && event.offsetX < right);
    if (column < 0) return channels[row];
    const [value, { count, first_index }] = [parts.own[row][column], parts.buckets[column]];
    const rows = count === 1 ? "reading" : `${format.count(count)} readings from`;
    const state = value === null
      ? "no values"
      : `${format.measure(Math.abs(value), 1)} noise SD ${value < 0 ? "below" : "above"} its usual level`;
    return `${channels[row]}, ${rows} ${format.count(first_index)}: ${state}`;
  }

  /**
   * Neighbours meet halfway, unless readings are lacking between them.
   * @param {Heat} heat @param {import("./picture.js").Axis} axis
   * @returns {[number, number][]}
   */
  #columnsOf({ parts }, axis) {
    const buckets = place(parts.buckets, axis);
    const { left, right } = this.#plot.area;
    return buckets.map((bucket, i) => {
      const [before, after] = [buckets[i - 1], buckets[i + 1]];
      /** @param {typeof bucket | undefined} one @param {typeof bucket | undefined} next */
      const seam = (one, next) =>
        one && next && !next.after_break && next.first_index - one.last_index <= next.count
          ? (one.end + next.start) / 2
          : undefined;
      const [from, to] = [seam(before, bucket) ?? bucket.start, seam(bucket, after) ?? bucket.end]
        .map((x) => Math.round(Math.min(Math.max(this.#plot.pixelOf(x), left), right)))
        .sort((a, b) => a - b);
      return [from, Math.max(to, from + 1)];
    });
  }

  #draw() {
    const [heat, picture, canvas] = [this.#heat, this.#plot.picture, this.#canvas];
    const context = canvas.getContext("2d");
    if (!heat || !picture || !context) return;
    const count = heat.channels.length;
    const row = (this.#rowHeight = Math.min(Math.max(Math.round(USUAL_HEIGHT / count), LEAST_ROW), MOST_ROW));
    canvas.style.setProperty("height", `${count * row}px`);
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(count * row * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);

    this.#columns = this.#columnsOf(heat, picture.axis);
    const [above, below, empty, full] = [colour("above"), colour("below"), colour("empty"), fullScale(heat)];
    heat.parts.own.forEach((values, channel) => values.forEach((value, i) => {
      const [left, right] = this.#columns[i];
      context.globalAlpha = value === null ? 1 : Math.min(Math.abs(value) / full, 1);
      context.fillStyle = value === null ? empty : value > 0 ? above : below;
      context.fillRect(left, channel * row, right - left, row);
    }));
    context.globalAlpha = 1;
    this.#label(context, heat);
  }

  /** @param {CanvasRenderingContext2D} context @param {Heat} heat */
  #label(context, { channels, chosen }) {
    const { left, width } = this.#plot.area;
    const row = this.#rowHeight;
    const height = channels.length * row;
    const marked = channels.indexOf(chosen ?? "");
    const every = Math.ceil(LABEL_HEIGHT / row);
    context.strokeStyle = colour("rule");
    context.strokeRect(left, 0.5, width, height - 1);
    context.strokeStyle = colour("text");
    if (marked >= 0) context.strokeRect(left, marked * row + 0.5, width, row - 1);
    context.textAlign = "right";
    context.textBaseline = "middle";
    channels.forEach((name, i) => {
      const crowds = marked >= 0 && Math.abs(i - marked) < every;
      if (i !== marked && (i % every || crowds)) return;
      context.font = `${i === marked ? "bold " : ""}${LABEL_HEIGHT}px ${getComputedStyle(document.body).fontFamily}`;
      context.fillStyle = colour(i === marked ? "text" : "quiet");
      const y = Math.min(Math.max((i + 0.5) * row, LABEL_HEIGHT / 2), height - LABEL_HEIGHT / 2);
      context.fillText(fitted(context, name, left - 6), left - 6, y);
    });
  }
}
