/** Builds loads and adds up what they draw, for tests. */
import { HOUR_MS, Zone, streamKey } from '@app/core';
import { type LoadContext, createLoad } from '../create-load.js';
import type { Load, LoadSample } from '../load.js';
import { loadSpecSchema } from '../spec/load-spec.js';

export const MONDAY_MS = Date.parse('2026-03-09T00:00:00Z');

export function loadOf(spec: unknown, context: Partial<LoadContext> = {}): Load {
  const profileOf = () => {
    throw new Error('this test has no files');
  };
  const site = { seed: 7, zone: Zone.of('UTC'), volts: 230, hertz: 50, startMs: MONDAY_MS, profileOf };
  return createLoad(loadSpecSchema.parse(spec), { ...site, ...context });
}

export function sampleOf(load: Load, atMs: number, meter = 0): LoadSample {
  const out = { untilMs: 0, volts: 0, watts: 0, vars: 0, hertz: 0 };
  load.sample(streamKey(7, 'load', meter), atMs, out);
  return out;
}

export function energyOf(load: Load, fromMs: number, toMs: number, meter = 0) {
  const total = { importKWh: 0, exportKWh: 0, segments: 0 };
  for (let atMs = fromMs; atMs < toMs; total.segments++) {
    const { watts, untilMs } = sampleOf(load, atMs, meter);
    if (untilMs <= atMs || !Number.isInteger(untilMs))
      throw new Error(`a sample at ${atMs} ends at ${untilMs}`);
    const kWh = (watts * (Math.min(untilMs, toMs) - atMs)) / HOUR_MS / 1000;
    total[kWh > 0 ? 'importKWh' : 'exportKWh'] += Math.abs(kWh);
    atMs = untilMs;
  }
  return total;
}
