import { Zone } from '@app/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseProfile } from '../../flag/src/data/profile.js';
import type { Period } from './history.js';
import { anyLife, anyMeter } from './testing/arbitraries.js';
import { Bench, ms } from './testing/bench.js';

const RUNS = { seed: 6521, numRuns: 120 };

const limit = (timeMs: number) =>
  Number.isFinite(timeMs) ? `2${new Date(timeMs).toISOString().replace(/\D/g, '').slice(2, 12)}` : '';

/** End, doubt, import and export of each period, as the head-end's parser makes them from P.01. */
function asRead(bench: Bench, zone = 'UTC', fromMs = -Infinity, toMs = Infinity, ...channels: string[]) {
  const text = bench.read('P.01', `${limit(fromMs)};${limit(toMs)}`, ...channels);
  if (text === 'P.01(ERROR)') return [];
  return parseProfile(text, Zone.of(zone), { fromMs, toMs }).periods.map(({ endMs, suspect, values }) => [
    endMs,
    suspect,
    ...values.map(({ value }) => Math.round(Number(value) * 1000)),
  ]);
}

const asRecorded = (periods: Period[]) =>
  periods
    .filter(({ departed }) => !departed)
    .map(({ endMs, suspect, importWh, exportWh }) => [endMs, suspect, importWh, exportWh]);

describe('the truth', () => {
  it('is what a reader derives from P.01, for any range at any time of any life', () => {
    const range = fc.record({ backMinutes: fc.nat(240), minutes: fc.option(fc.nat(120)) });
    fc.assert(
      fc.property(anyMeter, anyLife, fc.array(range, { minLength: 14 }), (options, life, ranges) => {
        const bench = new Bench(options);
        for (const [index, { pauseMs, happen }] of life.entries()) {
          happen(bench);
          bench.nowMs += pauseMs;
          const { backMinutes = 0, minutes } = ranges[index] ?? {};
          const fromMs = (Math.floor(bench.nowMs / 60_000) - backMinutes) * 60_000;
          const toMs = fromMs + (minutes ?? Infinity) * 60_000;
          const inRange = bench.restarted().periods.filter(({ endMs }) => endMs > fromMs && endMs <= toMs);
          expect(asRead(bench, options.zone, fromMs, toMs)).toEqual(asRecorded(inRange));
          expect(bench.meter.periods(fromMs, toMs, bench.nowMs)).toEqual(inRange);
        }
        expect(asRead(bench, options.zone)).toEqual(asRecorded(bench.periods));
        expect(asRead(bench, options.zone, -Infinity, Infinity, '1.5', '2.5')).toEqual(
          asRecorded(bench.periods),
        );
      }),
      RUNS,
    );
  });

  it('is what a reader derives from register readings, across an outage and a rollover', () => {
    const bench = new Bench({
      settings: { registers: { importKWh: 999_998 }, profile: { channels: ['1.8.0', '2.8.0'] } },
    });
    const startMs = bench.nowMs;
    bench.wait('37m').event('outage', { for: '50m' }).wait('3h');
    expect(asRead(bench)).toEqual(asRecorded(bench.periods));
    expect(asRead(bench, 'UTC', startMs + ms('2h'))).toEqual(asRecorded(bench.periods).slice(-6));
  });

  it('gives a period the same quality in any range, after the clock went forward and further back', () => {
    const bench = new Bench();
    const startMs = bench.nowMs;
    bench.event('clock-jump', { by: '100m' }).wait('1h').event('clock-jump', { by: '-220m' }).wait('260m');
    const read = asRead(bench, 'UTC', startMs + ms('15m'), startMs + ms('200m'));
    expect(read[0]).toEqual([startMs + ms('30m'), false, 600, 0]);
    expect(read).toEqual(asRecorded(bench.periods).slice(-12));
  });

  it('has neither the open period nor those wholly without power', () => {
    const bench = new Bench().wait('30m').event('outage', { for: '1h' }).wait('89m');
    expect(bench.periods.map(({ endMs }) => new Date(endMs).toISOString().slice(11, 16))).toEqual([
      '00:15',
      '00:30',
      '01:45',
    ]);
  });

  it('sums a period that the clock went through twice', () => {
    const bench = new Bench().wait('30m').event('clock-jump', { by: '-15m' }).wait('30m');
    expect(bench.periods.map(({ importWh, suspect }) => [importWh, suspect])).toEqual([
      [599, false],
      [1200, true],
      [600, false],
    ]);
  });

  it('marks each line of a second pass, so that a reader does not take it for a repeat', () => {
    const bench = new Bench().wait('3d').event('clock-jump', { by: '-2d' }).wait('2d');
    expect(bench.lines('P.01', '02603120000;02603120015')).toEqual([
      'P.01(0260312001500)(00000000)',
      '(0.600)(0.000)',
      'P.01(0260312001500)(00000024)',
      '(0.600)(0.000)',
    ]);
  });

  it('marks the periods of a swapped meter, and says which meter served what', () => {
    const bench = new Bench().wait('20m');
    bench.read('P.01', ';');
    bench.wait('20m').event('meter-swap').wait('20m').read('P.01', ';');
    expect(bench.periods.map(({ importWh, departed, serial }) => [importWh, departed, serial])).toEqual([
      [599, true, '6510000001'],
      [600, true, '6510000001'],
      [199, false, '6610000001'],
      [600, false, '6610000001'],
    ]);
    expect(bench.served).toEqual([
      {
        endMs: Date.parse('2026-03-10T00:15Z'),
        serial: '6510000001',
        firstEndMs: Date.parse('2026-03-10T00:15Z'),
      },
      {
        endMs: Date.parse('2026-03-10T01:00Z'),
        serial: '6610000001',
        firstEndMs: Date.parse('2026-03-10T00:45Z'),
      },
    ]);
  });
});
