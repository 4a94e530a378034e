/** Random loads and random lives for the property tests. */
import { mix, uniform } from '@app/core';
import type { Load } from '@app/load';
import fc from 'fast-check';
import type { Bench, BenchOptions } from './bench.js';

/** Steps at uneven instants between import, export and creep, with the voltage and frequency moving too. */
export function restless(seed: number, stepMs: number): Load {
  return {
    sample(_key, atMs, out) {
      const slot = Math.floor(atMs / stepMs);
      const key = mix(seed, slot);
      const size = uniform(key, 0) < 0.2 ? 10 : 9000;
      out.untilMs = (slot + 1) * stepMs;
      out.watts = size * (uniform(key, 1) - 0.3);
      out.vars = size * (uniform(key, 2) - 0.5);
      out.volts = 220 + 20 * uniform(key, 3);
      out.hertz = 49.9 + 0.2 * uniform(key, 4);
    },
  };
}

/** Two hours before a change of season or a billing day, or off the grid on an ordinary day. */
const PLACES = [
  { zone: 'Europe/Berlin', start: '2026-03-28T23:00:00Z' },
  { zone: 'Europe/Berlin', start: '2026-10-24T23:00:00Z' },
  { zone: 'America/New_York', start: '2026-11-01T02:00:00Z' },
  { zone: 'Asia/Kolkata', start: '2026-05-31T16:37:11.250Z' },
];

const ERRORS = {
  currentGainPercent: { deviation: 1 },
  phaseDegrees: { deviation: 0.3 },
  crystalPpm: { deviation: 500 },
};

export const anyMeter: fc.Arbitrary<BenchOptions> = fc
  .record({
    place: fc.constantFrom(...PLACES),
    seed: fc.nat(),
    equation: fc.constantFrom(0 as const, 1 as const, 2 as const),
    imperfect: fc.boolean(),
    calibrated: fc.boolean(),
    period: fc.constantFrom('15m', '5m', '1h'),
    importKWh: fc.constantFrom(0, 999_998),
  })
  .map(({ place, seed, equation, imperfect, calibrated, period, importKWh }) => ({
    ...place,
    load: restless(seed, 171_017),
    settings: {
      equation,
      calibrated,
      errors: imperfect ? ERRORS : {},
      profile: { period },
      registers: { importKWh },
    },
  }));

const EVENTS: Parameters<Bench['event']>[] = [
  ['outage', { for: '10s' }],
  ['outage', { for: '20ms' }],
  ['outage', { for: '7m' }],
  ['outage', { for: '1h' }],
  ['outage', { for: '20m', damagedCopies: 2 }],
  ['sag', { for: '3m' }],
  ['swell', { for: '1m' }],
  ['tamper', { for: '40m' }],
  ['tamper', { for: '25m', method: 'neutral' }],
  ['clock-jump', { by: '-25m' }],
  ['clock-jump', { by: '-1s' }],
  ['clock-jump', { by: '-2h' }],
  ['clock-jump', { by: '15m' }],
  ['clock-jump', { by: '100m' }],
  ['battery-flat', { for: '2h' }],
  ['watchdog-reset'],
  ['meter-swap'],
  ['load-step', { for: '30m' }],
  ['temperature', { for: '45m', celsius: 70 }],
  ['button'],
];

const LINES = [
  ']8=+17000',
  ']C=+900',
  ')1=2',
  'CE0',
  'CE1',
  'CLS',
  'Z',
  ')9=+5000',
  'RI1=1E',
  ')4=+3000',
  'RTT1.30.0',
  'BWM1 BS',
];

export type Happening = (bench: Bench) => unknown;

/** Pauses include none at all, and whole periods, so that things meet at one instant and on the grid. */
export const anyLife: fc.Arbitrary<{ pauseMs: number; happen: Happening }[]> = fc.array(
  fc.record({
    pauseMs: fc.oneof(fc.constantFrom(0, 900_000, 3_600_000), fc.nat(3_000_000)),
    happen: fc.oneof(
      {
        weight: 2,
        arbitrary: fc.constantFrom(...EVENTS).map((event) => named(event, (bench) => bench.event(...event))),
      },
      {
        weight: 1,
        arbitrary: fc.constantFrom(...LINES).map((line) => named(line, (bench) => bench.type(line))),
      },
    ),
  }),
  { maxLength: 14, size: 'max' },
);

/** So that a counterexample can be read. */
function named(name: unknown, happen: Happening): Happening {
  return Object.assign(happen, { [fc.toStringMethod]: () => JSON.stringify(name) });
}
