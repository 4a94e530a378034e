/** What every layout is read into: a list of stamped values for each thing that was measured. */
import { InputError } from '@app/core';
import type { Meaning } from '../spec/profile-options.js';
import type { Traits } from './vocabulary.js';

export const MAX_VALUES = 5_000_000;

export type Role = 'import' | 'export' | 'reactive' | 'voltage';

/** Oldest first, in UTC. */
export interface Readings {
  timesMs: Float64Array;
  /** If the file gives them; `timesMs` are then starts. */
  endsMs?: Float64Array | undefined;
  /** NaN where a value is missing. */
  values: Float64Array;
}

export interface Channel extends Readings {
  name: string;
  role: Role;
  traits: Traits;
  stamp: 'start' | 'end';
  /** If the format fixes it. */
  meaning?: Meaning | undefined;
}

/** A list of numbers that grows without boxing them. */
export class NumberList {
  length = 0;
  private store = new Float64Array(256);

  push(value: number): void {
    if (this.length === this.store.length) this.grow();
    this.store[this.length++] = value;
  }

  /** Not a copy. */
  view(): Float64Array {
    return this.store.subarray(0, this.length);
  }

  private grow(): void {
    if (this.length > MAX_VALUES) throw tooMany();
    // Pages that are never written take no memory, so few large steps waste less than many small ones.
    const larger = new Float64Array(Math.min(this.length * 8, MAX_VALUES + 1));
    larger.set(this.store);
    this.store = larger;
  }
}

export function tooMany(): InputError {
  const limit = MAX_VALUES.toLocaleString('en');
  return new InputError(
    'too-large',
    `the file has more than the limit of ${limit} readings; split it by time`,
  );
}

/** The readings at these places, in this order. */
function picked<Some extends Readings>(readings: Some, places: Uint32Array): Some {
  const pick = (list: Float64Array) => {
    const some = new Float64Array(places.length);
    for (let i = 0; i < places.length; i++) some[i] = list[places[i] ?? 0] ?? NaN;
    return some;
  };
  const { timesMs, endsMs, values } = readings;
  return { ...readings, timesMs: pick(timesMs), endsMs: endsMs && pick(endsMs), values: pick(values) };
}

export function filtered<Some extends Readings>(readings: Some, keep: (index: number) => boolean): Some {
  const places = new Uint32Array(readings.values.length);
  let count = 0;
  for (let i = 0; i < places.length; i++) if (keep(i)) places[count++] = i;
  return count === places.length ? readings : picked(readings, places.subarray(0, count));
}

/** Readings with equal times keep their order. */
export function sorted<Some extends Readings>(readings: Some): Some {
  const { timesMs } = readings;
  if (timesMs.every((timeMs, i) => i === 0 || timeMs >= (timesMs[i - 1] ?? 0))) return readings;
  const places = new Uint32Array(timesMs.length).map((_, i) => i);
  return picked(
    readings,
    places.sort((a, b) => (timesMs[a] ?? 0) - (timesMs[b] ?? 0) || a - b),
  );
}

/** The usual distance between neighbouring times, and the share of distances that equal it. 0 if there is none. */
export function spacingOf(timesMs: ArrayLike<number>): { stepMs: number; share: number } {
  const stride = Math.ceil(timesMs.length / 20_011);
  const distances: number[] = [];
  for (let i = 1; i < timesMs.length; i += stride) {
    const distanceMs = Math.abs((timesMs[i] ?? 0) - (timesMs[i - 1] ?? 0));
    if (distanceMs > 0) distances.push(distanceMs);
  }
  const stepMs = distances.sort((a, b) => a - b)[(distances.length - 1) >> 1] ?? 0;
  return { stepMs, share: distances.filter((distanceMs) => distanceMs === stepMs).length / distances.length };
}
