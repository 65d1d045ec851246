// A vertical scale that lone spikes do not flatten.

/** @typedef {import("./api.js").Bucket} Bucket */

const NEIGHBOURS = 4; // On each side. More odd values than this are a level.
const SPIKE_MEDIANS = 10;
// Spikes stay on the scale unless they would make it more than this many times as long.
const MOST_STRETCH = 3;
const QUIET_WIDTHS = 1.25;
const MARGIN = 0.08;
const LARGEST = 1e300; // Differences of larger values could overflow.

/** @param {number[]} values */
export function median(values) {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

/**
 * All but those that are far from their neighbours.
 * @param {number[]} values
 */
function withoutSpikes(values) {
  const span = 2 * NEIGHBOURS + 1;
  const strays = values.map((value, i) => {
    const first = Math.max(Math.min(i - NEIGHBOURS, values.length - span), 0);
    return Math.abs(value - median(values.slice(first, first + span)));
  });
  // A stuck sensor's strays are 0, and say nothing of the noise.
  const limit = SPIKE_MEDIANS * median(strays.filter((stray) => stray > 0));
  return values.filter((_, i) => !(strays[i] > limit));
}

/** @param {number[]} values @returns {[number, number]} */
function extent(values) {
  const bounded = values.map((value) => Math.min(Math.max(value, -LARGEST), LARGEST));
  return [Math.min(...bounded), Math.max(...bounded)];
}

/**
 * For a small plot, most of whose buckets may hold a spike: the means, in the width of a quiet bucket.
 * @param {Bucket[]} buckets
 * @returns {[number, number] | undefined}
 */
export function smallScaleFor(buckets) {
  const widths = buckets.map(({ min, max }) => max - min).filter((width) => width > 0 && width < LARGEST);
  if (!widths.length) return undefined;
  const room = QUIET_WIDTHS * widths.sort((a, b) => a - b)[widths.length >> 2];
  const [low, high] = extent(buckets.map(({ mean }) => mean));
  return [low - room, high + room];
}

/**
 * @param {Bucket[]} buckets
 * @param {number[]} levels Those that were told, which are on the scale however short they were.
 * @param {boolean} wholeSpikes
 * @returns {[number, number]}
 */
export function scaleFor(buckets, levels, wholeSpikes) {
  if (!buckets.length) return [0, 1];
  const edges = [buckets.map(({ min }) => min), buckets.map(({ max }) => max)];
  const ordinary = extent([...levels, ...edges.flatMap(withoutSpikes)]);
  const whole = extent([...ordinary, ...edges.flat()]);
  const fits = whole[1] - whole[0] <= MOST_STRETCH * (ordinary[1] - ordinary[0]);
  const [low, high] = wholeSpikes || fits ? whole : ordinary;
  const margin = Math.max(MARGIN * (high - low || Math.abs(high) / 10 || 1), 1e-13 * Math.abs(high));
  return [low - margin, high + margin];
}
