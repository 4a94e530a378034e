/** The parts that a load is built from. */
import type { Zone } from '@app/core';
import type { LoadSample } from './load.js';

/**
 * Adds its power to `out` and lowers `out.untilMs` to its next change. It sets `out.volts` or `out.hertz`
 * only if it dictates them. Saved fleets replay from sources: a change of results needs a new LOAD_MODEL_VERSION.
 */
export interface Source {
  add(meterKey: number, atMs: number, out: LoadSample): void;
}

/** What a source knows of the fleet. */
export interface Site {
  seed: number;
  zone: Zone;
  /** Nominal RMS. */
  volts: number;
  /** Where a step list begins. */
  startMs: number;
}

/** Later than any simulated time, and still a valid Date. */
export const FOREVER_MS = 8.64e15;

export function endAt(out: LoadSample, untilMs: number): void {
  if (untilMs < out.untilMs) out.untilMs = untilMs;
}

/** Reactive over active power at a power factor. */
export function varsPerWatt(powerFactor: number): number {
  return Math.tan(Math.acos(powerFactor));
}

/** The remainder that is never negative. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}
