import { describe, expect, it } from 'vitest';
import { readSettings } from '../collection/settings.js';
import { estimateGap } from './estimate.js';
import { findGaps, type GapEvidence } from './gaps.js';
import { mergePeriods } from './merge.js';
import type { Period } from './period.js';
import { period, periods, quarter } from './testing/periods.js';

const between = (from: number, to: number) => ({ fromMs: quarter(from), toMs: quarter(to) });

describe('what a meter says, set against what is stored', () => {
  const nothing = { added: [], removed: [], versions: [] };

  it('changes nothing if it is the same, however it is padded', () => {
    expect(mergePeriods([period(1, 1, { importKWh: '1.0' })], [period(1, 1)], undefined)).toEqual(nothing);
  });

  it('replaces an estimate', () => {
    const [estimate, real] = [period(1, 2, { quality: 'estimated' }), period(1, 1)];
    expect(mergePeriods([real], [estimate], undefined)).toEqual({
      added: [real],
      removed: [estimate],
      versions: [],
    });
  });

  it('is kept beside a value that it contradicts', () => {
    expect(mergePeriods([period(1, 2)], [period(1, 1)], between(1, 9))).toEqual({
      ...nothing,
      versions: [{ period: period(1, 2), reason: 'conflicting' }],
    });
  });

  it('extends a period that the clock has passed twice, whose first value is kept', () => {
    expect(mergePeriods([period(1, 2)], [period(1, 1)], between(0, 9))).toEqual({
      added: [period(1, 2)],
      removed: [period(1, 1)],
      versions: [{ period: period(1, 1), reason: 'extended' }],
    });
  });

  it('may add a channel, but never takes one away', () => {
    const [both, one] = [period(1, 1), period(1, 1, { exportKWh: null })];
    expect(mergePeriods([both], [one], undefined).added).toEqual([both]);
    expect(mergePeriods([one], [both], undefined)).toEqual(nothing);
  });
});

describe('a gap', () => {
  const gapsOf = (statuses: [number, number], evidence: Partial<GapEvidence> = {}) =>
    findGaps([period(1, 1), period(2, 1, { status: statuses[0] }), period(6, 1, { status: statuses[1] })], {
      watermarkMs: quarter(6),
      pending: [],
      settled: [],
      ...evidence,
    });

  it.each([
    [0x80, 0, 'outage'],
    [0, 0x40, 'outage'],
    [0x20, 0, 'clock-change'],
    [0, 0, 'open'],
  ])('between the statuses %i and %i is %s', (before, after, cause) => {
    expect(gapsOf([before, after])).toEqual([{ ...between(2, 5), cause }]);
  });

  it('is lost only when it has been asked for again, and no asking is pending', () => {
    expect(gapsOf([0, 0], { settled: [between(2, 5)] })[0]?.cause).toBe('lost');
    expect(gapsOf([0, 0], { settled: [between(2, 5)], pending: [between(2, 3)] })[0]?.cause).toBe('open');
  });

  it("is none while it lies in the meter's future", () => {
    expect(gapsOf([0, 0], { watermarkMs: quarter(3) })).toEqual([]);
  });
});

describe('estimates', () => {
  const settings = readSettings({});
  const importsOf = (...args: Parameters<typeof estimateGap>) =>
    estimateGap(...args).map((row) => Number(row.importKWh));

  it('are a straight line across a short gap, and marked', () => {
    expect(estimateGap(between(1, 4), [period(1, 1), period(5, 3)], {}, settings)).toEqual(
      periods(2, [1.5, 2, 2.5]).map((row) => ({ ...row, quality: 'estimated' })),
    );
  });

  it("add up to the register's advance, to the watt-hour", () => {
    expect(importsOf(between(1, 4), [period(1, 0), period(5, 0)], { importKWh: 1 }, settings)).toEqual([
      0.333, 0.334, 0.333,
    ]);
  });

  it('follow the same weekday across a long gap, or else the day before', () => {
    // Each period's energy in Wh is its own number, so an estimate tells where it came from.
    const week = Array.from({ length: 7 * 96 }, (_, i) => period(i + 1, (i + 1) / 1000));
    const [gap, after] = [between(672, 682), period(683, 0)];
    const tenFrom = (first: number) => Array.from({ length: 10 }, (_, i) => (first + i) / 1000);
    expect(importsOf(gap, [...week, after], {}, settings)).toEqual(tenFrom(1));
    expect(importsOf(gap, [...week.slice(-96), after], {}, settings)).toEqual(tenFrom(577));
  });

  it('say by which of the two ways they were made', () => {
    const day = Array.from({ length: 96 }, (_, i) => period(i + 1, 1));
    const ways = (real: Period[]) =>
      new Set(
        estimateGap(between(96, 106), [...real, period(107, 1)], {}, settings).map(({ status }) => status),
      );
    expect([ways(day), ways(day.slice(-1))]).toEqual([new Set([1]), new Set([0])]);
  });

  it('leave out a channel that the meter lacks, and a gap that is too long', () => {
    const real = [period(1, 1, { exportKWh: null }), period(3, 1, { exportKWh: null })];
    expect(estimateGap(between(1, 2), real, {}, settings)).toMatchObject([
      { importKWh: '1.000', exportKWh: null },
    ]);
    expect(estimateGap(between(1, 2), real, {}, { ...settings, estimateMs: 0 })).toEqual([]);
  });
});
