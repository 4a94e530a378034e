import type { Load, LoadSample } from '@app/load';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { anyLife, anyMeter, restless } from './testing/arbitraries.js';
import { Bench, ms } from './testing/bench.js';

const RUNS = { seed: 6521, numRuns: 80 };

/** All that can be seen of a meter. */
function everything(bench: Bench) {
  const memory = [0x0000, 0x0040, 0x0080, 0x00c0, 0x0100, 0x0140, 0x0180, 0x1000, 0x1040, 0x11c0, 0x2000];
  return {
    memory: memory.map((address) => bench.read(address.toString(16).padStart(4, '0'), '64')),
    snapshot: bench.snapshot,
    readout: bench.flag.readout(),
    profile: bench.read('P.01', ';'),
    logbook: bench.read('P.98', ';'),
    periods: bench.periods,
    metering: bench.meter.metering(bench.nowMs),
  };
}

/** Import and export counts from the data sheet's formulae alone, one interval at a time. */
function stepEveryInterval(load: Load, startMs: number, lengthMs: number): number[] {
  const intervalMs = (2520 * 13_000) / 32768;
  const perCount = (6.6952e-13 * 3_600_000) / intervalMs;
  const line: LoadSample = { untilMs: 0, volts: 0, watts: 0, vars: 0, hertz: 0 };
  let [imported, exported] = [0, 0];
  for (let endMs = intervalMs; endMs <= lengthMs; endMs += intervalMs) {
    load.sample(0, startMs + Math.ceil(endMs) - 1, line);
    const i0sqsum = Math.round((Math.hypot(line.watts, line.vars) / line.volts / 208) ** 2 / perCount);
    if (65536 * Math.sqrt(i0sqsum) < 513_421) continue;
    const w0sum = Math.round(line.watts / (600 * 208 * perCount));
    if (w0sum > 0) imported += w0sum;
    else exported -= w0sum;
  }
  return [imported, exported];
}

describe('catching up', () => {
  it('gives the counts of stepping every interval, however time is cut', () => {
    const cuts = fc.array(fc.oneof(fc.nat(1500), fc.nat(400_000)), { maxLength: 30 });
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 700, max: 200_000 }), cuts, (seed, stepMs, pauses) => {
        const load = restless(seed, stepMs);
        const bench = new Bench({ load });
        const startMs = bench.nowMs;
        for (const pauseMs of pauses) {
          bench.nowMs += pauseMs;
          bench.flag.readout();
        }
        expect([bench.counts(')2C'), bench.counts(')44')]).toEqual(
          stepEveryInterval(load, startMs, bench.nowMs - startMs),
        );
      }),
      RUNS,
    );
  });

  it('leaves a meter read at every interval the same as one read once', () => {
    const options = { load: restless(1, 7001), settings: { equation: 2 as const, balance: 0.3 } };
    const stepped = new Bench(options);
    for (let count = 0; count < 4000; count++) stepped.wait('900ms').flag.portState();
    expect(everything(stepped)).toEqual(everything(new Bench(options).wait('1h')));
  });

  it('records the same whoever read it when, and again after a restart', () => {
    fc.assert(
      fc.property(anyMeter, anyLife, (options, life) => {
        const bench = new Bench(options);
        for (const { pauseMs, happen } of life) {
          for (const partMs of [Math.floor(pauseMs / 3), pauseMs - Math.floor(pauseMs / 3)]) {
            bench.nowMs += partMs;
            bench.flag.readout();
            bench.read('P.01', ';');
          }
          happen(bench);
        }
        bench.wait('20m');
        expect(everything(bench)).toEqual(everything(bench.restarted()));
      }),
      RUNS,
    );
  });

  it('takes a change dated before what it has already served', () => {
    const outage = (bench: Bench) => bench.event('outage', { for: '20m' });
    const late = new Bench().wait('1d');
    everything(late);
    late.nowMs -= ms('20h');
    outage(late).wait('20h');
    expect(everything(late)).toEqual(everything(outage(new Bench().wait('4h')).wait('20h')));
  });

  it('looks at no more of the load for a routine read at 60 days than on the first day', () => {
    const samplesForRoutineRead = (age: string) => {
      let samples = 0;
      const inner = restless(1, 300_000);
      const sample: typeof inner.sample = (...args) => {
        samples++;
        inner.sample(...args);
      };
      const bench = new Bench({ load: { sample } }).wait(age);
      bench.read('P.01', ';');
      for (let cycle = 0; cycle < 3; cycle++) {
        const from = `2${new Date(bench.nowMs - ms('15m')).toISOString().replace(/\D/g, '').slice(2, 12)}`;
        if (cycle === 0) samples = 0;
        bench.wait('15m').flag.readout();
        expect(bench.lines('P.01', `${from};`).filter((line) => line.startsWith('('))).toHaveLength(2);
        bench.read('P.98', `${from};`);
      }
      return samples;
    };
    expect(samplesForRoutineRead('60d')).toBe(samplesForRoutineRead('1d'));
    expect(samplesForRoutineRead('60d')).toBeLessThan(100);
  });
});
