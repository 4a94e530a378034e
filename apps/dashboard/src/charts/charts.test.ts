import { describe, expect, test } from 'vitest';
import type { SeriesPoint } from '../api/types';
import { collectedPart, meterBands, overdueBands } from './bands';
import { describePower, powerColumns } from './power';
import { fitted, periodEndAfter, rangeOf, shifted, zoomed } from './range';
import { timeLabels, valueLabels } from './ticks';

const QUARTER_MS = 900_000;
const at = (quarter: number) => new Date(quarter * QUARTER_MS).toISOString();
const span = (from: number, to: number) => ({ fromMs: from * QUARTER_MS, toMs: to * QUARTER_MS });

function point(quarter: number, rest: Partial<SeriesPoint> = {}): SeriesPoint {
  const amounts = { importKWh: '1', exportKWh: '0', importKW: '4', exportKW: '0' };
  return {
    start: at(quarter),
    end: at(quarter + 1),
    ...amounts,
    periods: 1,
    estimated: 0,
    suspect: 0,
    meters: 1,
    ...rest,
  };
}

describe('bands', () => {
  test('gaps, estimates and outages are told apart, and neighbours of a kind are joined', () => {
    const points = [point(0, { suspect: 1 }), point(4, { estimated: 1 }), point(5, { estimated: 1 })];
    const gaps = [
      { from: at(1), to: at(3), cause: 'outage' },
      { from: at(4), to: at(6), cause: 'lost' },
      { from: at(7), to: at(8), cause: 'open' },
    ] as const;
    expect(meterBands({ points, gaps: [...gaps] })).toEqual([
      { kind: 'suspect', ...span(0, 1) },
      { kind: 'outage', ...span(1, 3) },
      { kind: 'estimated', ...span(4, 6) },
      { kind: 'gap', ...span(7, 8) },
    ]);
  });

  test('a failing meter has a gap once it owes a whole period', () => {
    expect(overdueBands(at(4), at(4.5))).toEqual([]);
    expect(overdueBands(at(4), at(6))).toEqual([{ kind: 'gap', ...span(4, 6) }]);
    expect(overdueBands(null, at(6))).toEqual([]);
  });

  test.each([
    ['all meters are in', [100, 100, 99], 3, []],
    ['a cycle is under way', [100, 100, 40], 2, [span(2, 3)]],
    ['one clock runs ahead', [100, 100, 1, 1, 1, 1], 2, [span(2, 6)]],
    ['half the fleet has been silent for long', [100, 50, 50, 50, 50], 3, [span(1, 5)]],
    ['nothing is stored', [], 0, []],
  ])('the end of the fleet’s curve when %s', (_, meters, drawn, marked) => {
    const { points, bands } = collectedPart(
      meters.map((count, quarter) => point(quarter, { meters: count })),
    );
    expect(points).toHaveLength(drawn);
    expect(bands).toMatchObject(marked);
  });
});

describe('power', () => {
  const powers = [
    { fromMs: 0, toMs: 10, importKW: 2000, exportKW: 0 },
    { fromMs: 20, toMs: 30, importKW: 0, exportKW: 500 },
  ];

  test('the line breaks at a gap, and export lies below zero in the same unit', () => {
    expect(powerColumns({ powers, bands: [] })).toEqual([
      [0, 9, 10, 20, 29, 30],
      [2, 2, null, 0, 0, null],
      [-0, -0, null, -0.5, -0.5, null],
    ]);
  });

  test('the readout says in words what the plot shows', () => {
    const data = {
      powers: [],
      truth: [{ ...span(0, 1), importKW: 2.4, exportKW: 0 }],
      bands: [{ kind: 'gap' as const, ...span(0, 4) }],
    };
    expect(describePower(data, 1, 'UTC')).toBe(
      '1970-01-01 00:00 – 00:15 UTC · no value · truth: import 2.400 kW, export 0.000 kW · Gap',
    );
    expect(describePower(data, 4 * QUARTER_MS, 'UTC')).toBe('Nothing is stored for this time.');
  });
});

describe('ranges', () => {
  test('a URL’s range needs two times in order', () => {
    expect([rangeOf(at(2), at(1)), rangeOf('x', at(1)), rangeOf(at(1), at(2))]).toEqual([
      undefined,
      undefined,
      span(1, 2),
    ]);
  });

  test('a zoom lands on whole periods, and stays between an hour and the limit', () => {
    expect(fitted(span(10.2, 20.1))).toEqual(span(10, 20));
    expect(fitted(span(9.9, 10.1))).toEqual(span(8, 12));
    expect(fitted(span(0, 100), 20 * QUARTER_MS)).toEqual(span(40, 60));
  });

  test('zooming keeps the middle, and shifting the length', () => {
    expect(zoomed(span(8, 16), 0.5)).toEqual(span(10, 14));
    expect(shifted(span(8, 16), -0.5)).toEqual(span(4, 12));
  });

  test('a plot reaches to the end of the latest period', () => {
    expect(periodEndAfter([at(2), null, at(3.2)])).toBe(4 * QUARTER_MS);
    expect(periodEndAfter([undefined])).toBeUndefined();
  });
});

test('ticks name local midnight by its date, and values with the decimals that their step needs', () => {
  const ticks = ['2026-03-09T19:00:00Z', '2026-03-09T23:00:00Z'].map(Date.parse);
  expect(timeLabels(ticks, 16 * QUARTER_MS, 'Europe/Berlin')).toEqual(['20:00', '10 Mar']);
  expect(valueLabels([0, 0.25], 0.25)).toEqual(['0.00', '0.25']);
  expect(valueLabels([0, 1000], 1000)).toEqual(['0', '1,000']);
});
