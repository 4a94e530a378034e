import { DAY_MS } from '@app/core';
import type { Load } from '@app/load';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { anyLife, anyMeter } from './testing/arbitraries.js';
import { Bench, steady } from './testing/bench.js';
import { Waypoints } from './waypoints.js';

const limit = (timeMs: number) => `2${new Date(timeMs).toISOString().replace(/\D/g, '').slice(2, 12)}`;
const day = (bench: Bench, daysBack: number) => {
  const toMs = bench.nowMs - daysBack * DAY_MS;
  return bench.read('P.01', `${limit(toMs - DAY_MS)};${limit(toMs)}`);
};

it('works through 60 days less than three times when they are read a day at a time, newest first', () => {
  let samples = 0;
  const constant = steady(240, 10);
  const load: Load = {
    sample(key, atMs, out) {
      samples++;
      constant.sample(key, atMs, out);
    },
  };
  const bench = new Bench({ load }).wait('60d');
  for (let daysBack = 0; daysBack < 60; daysBack++) expect(day(bench, daysBack)).toContain('(0.600)');
  // A steady load is sampled once a period.
  expect(samples).toBeLessThan(3 * 60 * 96);
});

it('gives the same days as a meter that was never read, whatever happened in between', () => {
  fc.assert(
    fc.property(anyMeter, anyLife, (options, life) => {
      const bench = new Bench(options).wait('2d');
      for (const [index, { pauseMs, happen }] of life.entries()) {
        happen(bench);
        bench.nowMs += pauseMs + (index % 5 === 0 ? 1.25 * DAY_MS : 0);
        bench.flag.readout();
      }
      for (const daysBack of [0, 1, 2, 3]) {
        const unread = bench.restarted();
        const [fromMs, toMs] = [bench.nowMs - (daysBack + 1) * DAY_MS, bench.nowMs - daysBack * DAY_MS];
        const recorded = unread.periods.filter(({ endMs }) => endMs > fromMs && endMs <= toMs);
        expect(bench.meter.periods(fromMs, toMs, bench.nowMs)).toEqual(recorded);
        day(bench, daysBack);
      }
    }),
    { seed: 6521, numRuns: 40 },
  );
});

it('lets the oldest trails go when it is full', () => {
  const waypoints = new Waypoints(4);
  const { chip } = new Bench().meter.deviceNow(0);
  const meters = [{}, {}, {}, {}, {}];
  for (const meter of meters) waypoints.add(meter, 1, { values: [1, 1], chip });
  const kept = meters.map((meter) => waypoints.best(meter, 1, 1, undefined) !== undefined);
  expect(kept).toEqual([false, false, false, true, true]);
});
