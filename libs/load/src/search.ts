/** Look-up in a rising list of instants. */

/** The index of the last value that is at most `value`, or -1. Evenly spaced values are found at once. */
export function lastAtOrBefore(rising: Float64Array, value: number): number {
  let high = rising.length - 1;
  const first = rising[0] ?? Infinity;
  const last = rising[high] ?? Infinity;
  if (value < first) return -1;
  if (value >= last) return high;
  let low = 0;
  const guess = Math.floor(((value - first) * high) / (last - first));
  if ((rising[guess] ?? 0) > value) high = guess;
  else if ((rising[guess + 1] ?? Infinity) > value) return guess;
  else low = guess;
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if ((rising[middle] ?? 0) <= value) low = middle;
    else high = middle;
  }
  return low;
}
