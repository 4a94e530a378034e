/** Durations as a histogram whose buckets add up across processes. Each bucket is 9 % wider than the one before. */

const BUCKETS_PER_DOUBLING = 8;

export function latencyBucket(durationMs: number): number {
  return Math.ceil(Math.log2(Math.max(durationMs, 0.125)) * BUCKETS_PER_DOUBLING);
}

export interface Latencies {
  p50: number;
  p95: number;
  p99: number;
  max: number;
}

/** Each figure is the upper end of its bucket, and zero if there are no counts. */
export function percentilesOf(counts: readonly { bucket: number; count: number }[]): Latencies {
  const sorted = counts.toSorted((a, b) => a.bucket - b.bucket);
  const total = sorted.reduce((sum, { count }) => sum + count, 0);
  const at = (share: number) => {
    let seen = 0;
    const found = sorted.find(({ count }) => (seen += count) >= share * total);
    return found ? Number((2 ** (found.bucket / BUCKETS_PER_DOUBLING)).toPrecision(3)) : 0;
  };
  return { p50: at(0.5), p95: at(0.95), p99: at(0.99), max: at(1) };
}
