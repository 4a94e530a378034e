import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { HOUR_MS } from '@app/core';
import { type AuditScope, Auditor, fillTrouble, isClean } from './auditor.js';
import { type StoredRow, type TruthRow, exactKWh, meterKeyOf } from './rows.js';
import { QUARTER_MS, START_MS, storedRows, truthRows } from './testing/rows.js';

const truth = truthRows(4);
const NONE = { missing: 0, duplicated: 0, mismatched: 0, unexpected: 0 };

function audit(stored: StoredRow[], recorded: TruthRow[] = truth, scope?: AuditScope) {
  const auditor = new Auditor(scope);
  auditor.add('10000001', recorded, stored);
  return auditor.result();
}
const changed = (place: number, change: Partial<StoredRow>) =>
  storedRows(truth, (_, at) => (at === place ? change : {}));

describe('the counts', () => {
  it('are clean for a faithful copy, and say what was covered', () => {
    const result = audit(storedRows(truth));
    expect(result).toMatchObject({ ...NONE, expected: 8, stored: 8, matched: 8, hints: [] });
    expect(result.covered).toEqual({
      meters: 1,
      obis: ['1.29.0', '2.29.0'],
      from: '2026-03-10T00:00:00Z',
      to: '2026-03-10T01:00:00Z',
    });
    expect(isClean(result)).toBe(true);
  });

  it('catch a value that is off by one Wh', () => {
    const result = audit(changed(2, { value: '0.105' }));
    expect(result).toMatchObject({ ...NONE, mismatched: 1, hints: [] });
    expect(result.examples.mismatched).toEqual([
      {
        meter: '10000001',
        obis: '1.29.0',
        end: '2026-03-10T00:30:00Z',
        expected: '0.104',
        stored: ['0.105'],
        lines: [4],
        faults: [],
        events: [],
      },
    ]);
    expect(isClean(result)).toBe(false);
  });

  it('take a second row for a duplicate, and also for a mismatch if it differs', () => {
    expect(audit([...storedRows(truth), ...storedRows(truth).slice(0, 1)])).toMatchObject({
      ...NONE,
      duplicated: 1,
    });
    const other = changed(0, { value: '9' }).slice(0, 1);
    expect(audit([...storedRows(truth), ...other])).toMatchObject({
      ...NONE,
      stored: 9,
      duplicated: 1,
      mismatched: 1,
    });
  });

  it('take an estimate for missing, even if its value is right', () => {
    expect(audit(changed(3, { estimated: true }))).toMatchObject({
      ...NONE,
      stored: 8,
      missing: 1,
      estimated: 1,
    });
  });

  it('refuse a measurement where nothing was recorded, but not an estimate', () => {
    const dark = truth.slice(2);
    expect(audit(storedRows(truth), dark)).toMatchObject({ ...NONE, expected: 6, unexpected: 2 });
    expect(
      audit(
        storedRows(truth, (_, at) => ({ estimated: at < 2 })),
        dark,
      ),
    ).toMatchObject({ ...NONE, filled: 2 });
  });

  it('do not expect periods that left with their meter, but check those that are stored', () => {
    const departed = truth.map((row, at) => ({ ...row, departed: at < 4 }));
    expect(audit(storedRows(truth).slice(4), departed)).toMatchObject({ ...NONE, expected: 4 });
    expect(audit(storedRows(truth), departed)).toMatchObject({ ...NONE, expected: 8 });
    expect(audit(changed(0, { value: '1' }), departed)).toMatchObject({ ...NONE, mismatched: 1 });
  });

  it('keep periods that are not due yet apart', () => {
    const auditor = new Auditor();
    auditor.add('1', truth, storedRows(truth).slice(0, 2), START_MS + 2 * QUARTER_MS);
    expect(auditor.result()).toMatchObject({ expected: 4, missing: 2, pending: 4 });
  });

  it('cover from < end <= to of one channel', () => {
    const scope = { fromMs: START_MS + QUARTER_MS, toMs: START_MS + 3 * QUARTER_MS, obis: '2.29.0' } as const;
    const result = audit(changed(2, { value: '5' }), truth, scope);
    expect(result).toMatchObject({ ...NONE, expected: 2, stored: 2 });
    expect(result.covered).toMatchObject({ from: '2026-03-10T00:15:00Z', to: '2026-03-10T00:45:00Z' });
  });

  it('allow a difference only up to a tolerance that is given', () => {
    expect(audit(changed(0, { value: '0.10100000000000000001' })).mismatched).toBe(1);
    expect(audit(changed(0, { value: '0.102' }), truth, { toleranceKWh: 0.001 }).mismatched).toBe(0);
    expect(audit(changed(0, { value: '0.1021' }), truth, { toleranceKWh: 0.001 }).mismatched).toBe(1);
  });

  it("place rows that are stamped at their start by the meter's own period", () => {
    const hourly = truth.map((row, at) => ({
      ...row,
      endMs: START_MS + (at >> 1) * HOUR_MS,
      lengthMs: HOUR_MS,
    }));
    expect(
      audit(
        storedRows(hourly, (row) => ({ atMs: row.atMs - HOUR_MS, stamp: 'start' })),
        hourly,
      ),
    ).toMatchObject(NONE);
  });

  it('sort out the rows of a repeated hour in any order, and still miss one that is lost', () => {
    const night = truthRows(8);
    const local = storedRows(night, (row, at) => ({
      atMs: row.atMs - (at < 8 ? 0 : HOUR_MS),
      orLaterMs: HOUR_MS,
    }));
    expect(audit(local.toReversed(), night)).toMatchObject(NONE);
    expect(audit(local.slice(1), night).examples.missing).toMatchObject([{ end: '2026-03-10T00:15:00Z' }]);
    expect(audit([...local, ...local.slice(0, 1)], night)).toMatchObject({ ...NONE, duplicated: 1 });
  });

  it('equal the damage that was done, whatever the order of the rows', () => {
    const fates = fc.array(fc.constantFrom('keep', 'drop', 'double', 'change', 'move'), {
      minLength: 40,
      maxLength: 40,
    });
    const recorded = truthRows(20);
    const property = fc.property(fates, fc.integer({ min: 1, max: 96 }), (fate, step) => {
      const stored = storedRows(recorded).flatMap((row, at) => {
        const rows = {
          keep: [row],
          drop: [],
          double: [row, row],
          change: [{ ...row, value: '77' }],
          move: [{ ...row, atMs: row.atMs + 7 }],
        };
        return rows[fate[at] ?? 'keep'];
      });
      stored.sort((a, b) => ((a.line * step) % 97) - ((b.line * step) % 97));
      const count = (kind: string) => fate.filter((each) => each === kind).length;
      expect(audit(stored, recorded)).toMatchObject({
        expected: 40,
        stored: stored.length,
        missing: count('drop') + count('move'),
        duplicated: count('double'),
        mismatched: count('change'),
        unexpected: count('move'),
      });
    });
    fc.assert(property, { seed: 7 });
  });
});

it('keeps ten examples of a kind, the oldest three of each meter, with its faults', async () => {
  const auditor = new Auditor();
  for (const meter of ['1', '2', '3', '../clock', '5']) auditor.add(meter, truth.toReversed(), []);
  const result = auditor.result();
  await fillTrouble(result, (address) =>
    Promise.resolve({ lineFaults: [`fault of ${address}`], fieldEvents: ['sag'] }),
  );
  expect(result).toMatchObject({ missing: 40, metersAffected: 5 });
  expect(result.examples.missing.map(({ meter }) => meter).join()).toBe('1,1,1,2,2,2,3,3,3,../clock');
  expect(result.examples.missing[0]).toMatchObject({
    end: '2026-03-10T00:15:00Z',
    faults: ['fault of 1'],
    events: ['sag'],
  });
  expect(result.examples.missing[9]?.faults).toEqual([]);
});

it('sums the fleet by period end', () => {
  const auditor = new Auditor();
  auditor.add(
    '1',
    truthRows(
      1,
      () => 500,
      () => 250,
    ),
    [],
  );
  auditor.add(
    '2',
    truthRows(
      1,
      () => 250,
      () => 0,
    ),
    storedRows(
      truthRows(
        1,
        () => 250,
        () => 0,
      ),
    ),
  );
  expect(auditor.timeline()).toEqual([
    { endMs: START_MS + QUARTER_MS, expected: 4, matched: 2, importKWh: 0.75, exportKWh: 0.25 },
  ]);
});

it('has one spelling for each value and each address', () => {
  expect([exactKWh('000.600'), exactKWh('600', -3), exactKWh('6e-4', 3), exactKWh('-0.0')]).toEqual([
    '0.6',
    '0.6',
    '0.6',
    '0',
  ]);
  expect(['00120', '120.0', '0120,00', '000', '1.05'].map(meterKeyOf)).toEqual([
    '120',
    '120',
    '120',
    '0',
    '1.05',
  ]);
});

it('takes an id for the same however its accents and spaces are encoded', () => {
  expect(meterKeyOf('Su\u0308d\u00a01')).toBe('S\u00fcd 1');
});
