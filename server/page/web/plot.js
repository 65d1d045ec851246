// Draws a picture with Chart.js.

import { stepLabel, xTicks } from "./ticks.js";

/**
 * @typedef {import("./picture.js").Picture} Picture
 * @typedef {import("./picture.js").Point} Point
 * @typedef {import("chart.js").ChartDataset<"line">} Dataset
 */

const AXIS_TITLES = { date: "", seconds: "Time (s)", position: "Position", index: "Reading" };
const AXIS_TITLE_COLOUR = "#7a8696"; // For light and dark alike.
const PIXELS_A_DOT = 4; // Closer readings are drawn as a line alone.
const PIXELS_A_MARK = 20; // Closer events are marked at the top alone, not to hide the readings.

/** @param {string} name One of page.css. */
export function colour(name) {
  return getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
}

/**
 * The readings that lie beyond the scale.
 * @param {Picture} picture
 */
export function offScale({ buckets, y: [low, high] }) {
  return buckets.flatMap(({ start, end, min, max }) =>
    [...new Set([min, max])].filter((y) => y < low || y > high).map((y) => ({ x: (start + end) / 2, y })));
}

/**
 * The first lies on top.
 * @param {Picture} picture @param {number} width
 * @returns {Dataset[]}
 */
function datasetsFor(picture, width) {
  const { buckets, runs, levels, y: [low, high] } = picture;
  const falling = buckets.length > 1 && buckets[0].start > buckets[buckets.length - 1].end;
  /**
   * One line with a break after each part, from left to right as Chart.js needs it.
   * @param {Point[][]} parts
   */
  const joined = (parts) => {
    const points = parts.flatMap((part) => [
      ...part.map(({ x, y }) => ({ x, y: Math.min(Math.max(y, low), high) })),
      { x: part[part.length - 1].x, y: NaN },
    ]);
    return falling ? points.reverse() : points;
  };
  /** @param {"min" | "max"} key */
  const edge = (key) =>
    joined(runs.map((run) => run.flatMap((b) => [{ x: b.start, y: b[key] }, { x: b.end, y: b[key] }])));
  /** @param {string} name @param {number} borderWidth */
  const style = (name, borderWidth) =>
    ({ borderColor: colour(name), backgroundColor: colour(name), borderWidth, pointRadius: 0, clip: 8 });

  const single = buckets.every(({ count }) => count === 1);
  const middles = joined(runs.map((run) => run.map(({ start, end, mean }) => ({ x: (start + end) / 2, y: mean }))));
  const dot = single && buckets.length * PIXELS_A_DOT <= width ? 2.25 : 0;
  /** @param {number} i It makes no line. */
  const alone = (i) => [i - 1, i + 1].every((j) => Number.isNaN(middles[j]?.y ?? NaN));
  const spikes = offScale(picture).sort((a, b) => a.x - b.x);
  return [
    {
      label: "Off scale",
      data: spikes.map(({ x, y }) => ({ x, y: y < low ? low : high })),
      ...style("reading", 0),
      showLine: false,
      pointStyle: "triangle",
      pointRadius: 6,
      pointRotation: spikes.map(({ y }) => (y < low ? 180 : 0)),
    },
    // A dot at each end keeps the shortest level in sight.
    { label: "Level", data: joined(levels), ...style("level", 2.5), pointRadius: 1.5 },
    {
      label: single ? "Reading" : "Mean",
      data: middles,
      ...style("reading", 1),
      pointRadius: middles.map((_, i) => dot || (alone(i) ? 1.5 : 0)),
    },
    { label: "Greatest", data: single ? [] : edge("max"), ...style("band", 1), fill: "+1" },
    { label: "Least", data: single ? [] : edge("min"), ...style("band", 1) },
  ];
}

export class Plot {
  /** @type {Picture | null} */
  picture = null;
  afterDraw = () => {};
  #unit = "";
  #selected = 0;
  /** @type {import("./ticks.js").Tick[]} */
  #ticks = [];
  #chart;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
    const quiet = () => colour("quiet");
    const grid = { color: () => colour("rule"), drawBorder: false, tickLength: 4 };
    this.#chart = new Chart(canvas, {
      type: "line",
      data: { datasets: /** @type {Dataset[]} */ ([]) },
      options: {
        animation: false,
        parsing: false,
        events: [],
        maintainAspectRatio: false,
        elements: { line: { borderJoinStyle: "bevel" } },
        layout: { autoPadding: false, padding: { top: 10, bottom: 0 } },
        scales: {
          x: {
            type: "linear",
            grid,
            title: { color: AXIS_TITLE_COLOUR },
            afterFit: (scale) => Object.assign(scale, { paddingLeft: 0, paddingRight: 16 }),
            afterBuildTicks: (scale) => {
              this.#ticks = this.picture ? xTicks(this.picture, scale.maxWidth) : [];
              scale.ticks = this.#ticks.map(({ value }) => ({ value }));
            },
            ticks: { color: quiet, autoSkip: false, maxRotation: 0, callback: (_, i) => this.#ticks[i].label },
          },
          y: {
            grid,
            title: { color: AXIS_TITLE_COLOUR },
            ticks: {
              color: quiet,
              includeBounds: false,
              maxTicksLimit: 9,
              callback: (value, _, [a, b]) => stepLabel(Number(value), b ? b.value - a.value : a.value),
            },
          },
        },
        plugins: { legend: { display: false }, tooltip: { enabled: false } },
      },
      plugins: [{ id: "marks", afterDatasetsDraw: () => this.#overlay(), afterDraw: () => this.afterDraw() }],
    });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
      if (this.picture) this.draw(this.picture, this.#unit, this.#selected);
    });
  }

  /** @param {Picture} picture @param {string} unit @param {number} selected An event's cursor, or 0. */
  draw(picture, unit, selected) {
    [this.picture, this.#unit, this.#selected] = [picture, unit, selected];
    const { data, options } = this.#chart;
    const { x, y } = /** @type {import("chart.js").ScaleChartOptions<"line">} */ (options).scales;
    Object.assign(x.title, { text: AXIS_TITLES[picture.axis], display: picture.axis !== "date" });
    Object.assign(y.title, { text: unit, display: unit !== "" });
    Object.assign(x, { min: picture.x[0], max: picture.x[1] });
    Object.assign(y, { min: picture.y[0], max: picture.y[1], display: picture.buckets.length > 0 });
    data.datasets = datasetsFor(picture, this.#chart.canvas.parentElement?.clientWidth ?? 0);
    this.#chart.resize();
    this.#chart.update();
  }

  get area() {
    return this.#chart.chartArea;
  }

  /** @param {number} x */
  pixelOf(x) {
    return this.#chart.scales.x.getPixelForValue(x);
  }

  /** @param {number} pixel */
  valueAt(pixel) {
    return this.#chart.scales.x.getValueForPixel(pixel) ?? NaN;
  }

  /** The gaps, over any level that crosses them, and then the events. */
  #overlay() {
    if (!this.picture) return;
    const { ctx, chartArea: area, scales: { y } } = this.#chart;
    const { gaps, marks } = this.picture;
    /** @param {number} from @param {number} to @param {number} inset */
    const stripe = (from, to, inset) => {
      const [left, right] = [this.pixelOf(from), this.pixelOf(to)].sort((a, b) => a - b);
      ctx.fillRect(left + inset, area.top, Math.max(right - left - 2 * inset, inset), area.height);
    };
    ctx.save();
    ctx.beginPath();
    ctx.rect(area.left, 0, area.width, area.bottom);
    ctx.clip();
    ctx.fillStyle = colour("gap");
    for (const [from, to] of gaps) stripe(from, to, 2);

    ctx.lineWidth = 1;
    ctx.setLineDash([3, 3]);
    const crowded = marks.length * PIXELS_A_MARK > area.width;
    for (const { event, at, low, high, told } of marks) {
      const { kind, cursor } = event;
      const pixel = this.pixelOf(at);
      const selected = cursor === this.#selected;
      const final = kind !== "warning" && kind !== "retraction";
      ctx.fillStyle = ctx.strokeStyle = colour(kind);
      ctx.fill(new Path2D(final ? `M${pixel - 5} 1 h10 l-5 9 z` : `M${pixel} 10 l6 6 l-6 6 l-6 -6 z`));
      if (!selected && (crowded || !final)) continue;
      const [before, after] = [event.level_before, event.level_after].map((level) => y.getPixelForValue(level));
      if (kind === "change" && told) ctx.fillRect(pixel - 1, before, 2, after - before);
      // The rest is faint, not to hide an excursion that is as thin as a line.
      ctx.globalAlpha = selected ? 0.8 : 0.25;
      ctx.stroke(new Path2D(`M${pixel} ${area.top} V${area.bottom}`));
      ctx.globalAlpha = 0.12;
      stripe(low, high, 0);
      ctx.globalAlpha = 1;
    }
    ctx.restore();
  }
}
