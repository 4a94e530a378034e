/** A seeded shuffle that is asked one place at a time and stores nothing. */
import { mix } from '@app/core';

const ROUNDS = 6;

/**
 * Where `position` lands among `size` places. A Feistel network permutes the next even power of two, and
 * results past the end go through it again. Saved fleets replay from this: its results must never change.
 */
export function shuffled(key: number, position: number, size: number): number {
  const halfBits = Math.max(1, Math.ceil((32 - Math.clz32(size - 1)) / 2));
  const mask = (1 << halfBits) - 1;
  let place = position;
  do {
    let left = place >>> halfBits;
    let right = place & mask;
    for (let round = 0; round < ROUNDS; round++) {
      const mixed = left ^ (mix(mix(key, round), right) & mask);
      left = right;
      right = mixed;
    }
    place = (left << halfBits) | right;
  } while (place >= size);
  return place;
}
