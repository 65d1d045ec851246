// Pointing at a plot, by mouse, finger or keys: to read values, zoom, and choose an event.

import { element, fill } from "./dom.js";
import * as format from "./format.js";

/**
 * @typedef {import("./picture.js").Picture} Picture
 * @typedef {import("./picture.js").Placed} Placed
 */

/**
 * @typedef {object} Actions
 * @property {(from: number, to: number) => void} zoomTo In the units of the axis.
 * @property {(factor: number, shift: number, about?: number) => void} move As in range.js.
 * @property {(event: import("./api.js").StreamEvent) => void} open
 * @property {() => string | undefined} unit
 */

const LEAST_DRAG_PIXELS = 6;
const CLICK_PIXELS = 10;

/** @param {Picture} picture @param {Placed} bucket @param {string | undefined} unit */
function readout({ axis, y: [low, high] }, bucket, unit) {
  /** @param {number} at */
  const place = (at) => (axis === "position" ? format.exact(at) : format.time(at));
  const at = axis === "position" ? "position " : "";
  if (bucket.count === 1) {
    const where = axis === "index" ? "" : `, at ${at}${place(bucket.start)}`;
    return `Reading ${format.count(bucket.first_index)}${where}: ${format.withUnit(format.exact(bucket.min), unit)}`;
  }
  const [min, mean, max] = [bucket.min, bucket.mean, bucket.max].map((v) => format.measure(v, (high - low) / 100));
  const first = axis === "index" ? format.count(bucket.start) : at + place(bucket.start);
  return `${format.count(bucket.count)} readings from ${first}: least ${min}, mean ${mean}, `
    + `greatest ${format.withUnit(max, unit)}`;
}

/** @param {import("./plot.js").Plot} plot @param {Actions} actions */
export function wirePointing(plot, actions) {
  const surface = element("plot");
  const band = element("pointer");
  /** @type {number | null} The pixel at which a drag began. */
  let anchor = null;
  /** @type {Placed | undefined} */
  let pointed;

  /** @param {PointerEvent} event */
  const pixelOf = ({ clientX }) =>
    Math.min(Math.max(clientX - surface.getBoundingClientRect().left, plot.area.left), plot.area.right);
  /** @param {Placed} bucket */
  const middle = ({ start, end }) => (start + end) / 2;
  /** @param {number} from @param {number} to */
  const cover = (from, to) => {
    const { top, height } = plot.area;
    const box = { top, height, left: Math.min(from, to), width: Math.abs(to - from) };
    for (const [name, pixels] of Object.entries(box)) band.style.setProperty(name, `${pixels}px`);
    band.hidden = false;
  };
  /** @param {Placed | undefined} bucket */
  const pointAt = (bucket) => {
    pointed = bucket;
    band.hidden = true;
    fill("readout", bucket && plot.picture ? readout(plot.picture, bucket, actions.unit()) : "");
    if (bucket) cover(plot.pixelOf(bucket.start), plot.pixelOf(bucket.end));
  };
  /** @template T @param {T[]} items @param {(item: T) => number} place @param {number} pixel */
  const nearest = (items, place, pixel) => {
    const distances = items.map((item) => Math.abs(plot.pixelOf(place(item)) - pixel));
    const distance = Math.min(...distances);
    return { item: /** @type {T | undefined} */ (items[distances.lastIndexOf(distance)]), distance };
  };
  /** @param {number} pixel */
  const eventNear = (pixel) => {
    const { item, distance } = nearest(plot.picture?.marks ?? [], ({ at }) => at, pixel);
    return distance <= CLICK_PIXELS ? item?.event : undefined;
  };
  /** @param {number} pixel */
  const hover = (pixel) => {
    pointAt(nearest(plot.picture?.buckets ?? [], middle, pixel).item);
    surface.classList.toggle("on-event", eventNear(pixel) !== undefined);
  };
  const leave = () => {
    anchor = null;
    pointAt(undefined);
  };

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    anchor = pixelOf(event);
    surface.setPointerCapture(event.pointerId);
  });
  surface.addEventListener("pointermove", (event) => {
    if (anchor === null) hover(pixelOf(event));
    else cover(anchor, pixelOf(event));
  });
  surface.addEventListener("pointerup", (event) => {
    if (anchor === null) return;
    const [from, to] = [anchor, pixelOf(event)].sort((a, b) => a - b);
    const clicked = eventNear(to);
    leave();
    if (to - from >= LEAST_DRAG_PIXELS) actions.zoomTo(plot.valueAt(from), plot.valueAt(to));
    else if (clicked) actions.open(clicked);
    else hover(to);
  });
  // A finger leaves as soon as it is lifted, and its reading should stay.
  surface.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || leave());
  surface.addEventListener("pointercancel", leave);
  surface.addEventListener("blur", leave);
  addEventListener("hashchange", leave);

  surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.altKey || event.metaKey) return;
    const buckets = [...(plot.picture?.buckets ?? [])].sort((a, b) => a.start - b.start);
    const here = pointed && middle(pointed);
    /** @param {number} way */
    const step = (way) => {
      if (event.shiftKey) return actions.move(1, way / 2);
      const inOrder = way > 0 ? buckets : buckets.reverse();
      pointAt(inOrder.find((bucket) => here === undefined || way * (middle(bucket) - here) > 0) ?? pointed);
    };
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      Home: () => pointAt(buckets[0]),
      End: () => pointAt(buckets.at(-1)),
      "+": () => actions.move(0.5, 0, here),
      "=": () => actions.move(0.5, 0, here),
      "-": () => actions.move(2, 0, here),
      Escape: leave,
    };
    keys[event.key]?.();
    if (keys[event.key]) event.preventDefault();
  });
}
