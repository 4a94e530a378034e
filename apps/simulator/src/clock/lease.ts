/** The latest instant that has been saved, in memory that all threads share. Only the main thread extends it. */
export type Lease = BigInt64Array;

const END_MS = 0;
/** 1 while no later instant is to be expected. */
const STUCK = 1;

/** The wait is counted in slices, so that a pause of the whole process uses up only one. */
const SLICE_WALL_MS = 250;
const MAX_SLICES = 120;

export function createLease(endMs: number): Lease {
  const lease = new BigInt64Array(new SharedArrayBuffer(2 * BigInt64Array.BYTES_PER_ELEMENT));
  extendLease(lease, endMs);
  return lease;
}

export function endOf(lease: Lease): number {
  return Number(Atomics.load(lease, END_MS));
}

export function isStuck(lease: Lease): boolean {
  return Atomics.load(lease, STUCK) === 1n;
}

export function extendLease(lease: Lease, endMs: number): void {
  Atomics.store(lease, END_MS, BigInt(Math.floor(endMs)));
  Atomics.store(lease, STUCK, 0n);
  Atomics.notify(lease, END_MS);
}

/** Nobody waits for it until it is next extended. */
export function markStuck(lease: Lease): void {
  Atomics.store(lease, STUCK, 1n);
  Atomics.notify(lease, END_MS);
}

/** Blocks a worker until the lease reaches `dueMs`. After 30 s it gives up, for every thread. */
export function awaitLease(lease: Lease, dueMs: number): void {
  for (let slices = 0; slices < MAX_SLICES; slices++) {
    const endMs = endOf(lease);
    if (endMs >= dueMs || isStuck(lease)) return;
    Atomics.wait(lease, END_MS, BigInt(endMs), SLICE_WALL_MS);
  }
  markStuck(lease);
}
