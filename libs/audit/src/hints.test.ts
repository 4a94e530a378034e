import { describe, expect, it } from 'vitest';
import { HOUR_MS } from '@app/core';
import { Auditor } from './auditor.js';
import { type StoredRow, exactKWh } from './rows.js';
import { QUARTER_MS, storedRows, truthRows } from './testing/rows.js';

type Change = (row: StoredRow, at: number) => Partial<StoredRow>;

const day = truthRows(96);
const steady = truthRows(
  96,
  () => 600,
  () => 0,
);

function hintsFor(stored: StoredRow[], truth = day): string[] {
  const auditor = new Auditor();
  auditor.add('1', truth, stored);
  return auditor.result().hints;
}
const shifted =
  (ms: number): Change =>
  (row) => ({ atMs: row.atMs + ms });
const scaled =
  (exponent: number): Change =>
  (row) => ({ value: exactKWh(row.value, exponent) });

describe.each([
  ['a varying load', day],
  ['a constant load', steady],
])('with %s', (_, truth) => {
  it.each<[string, Change]>([
    ['one hour too late', shifted(HOUR_MS)],
    ['one hour too early', shifted(-HOUR_MS)],
    ['330m too late', shifted(5.5 * HOUR_MS)],
    ['The start of each period was taken for its end', shifted(-QUARTER_MS)],
    ['was taken for its start', shifted(QUARTER_MS)],
    ['1s too early', shifted(-1000)],
    ['too large by a factor of 1,000', scaled(3)],
    ['too small by a factor of 1,000', scaled(-3)],
    ['mean power in kW', (row) => ({ value: exactKWh((Number(row.value) * 4).toFixed(3)) })],
    ['Import and export are swapped', (row) => ({ obis: row.obis === '1.29.0' ? '2.29.0' : '1.29.0' })],
    ['floating-point', (row) => ({ value: String(Math.fround(Number(row.value))) })],
    ['rounded to 0 decimal places', (row) => ({ value: Number(row.value).toFixed(0) })],
  ])('the one hint says: %s', (cause, change) => {
    expect(hintsFor(storedRows(truth, change), truth)).toEqual([expect.stringContaining(cause)]);
  });
});

it('finds a shift that begins at a clock change', () => {
  const stored = storedRows(day, (row, at) => (at < 100 ? {} : shifted(HOUR_MS)(row, at)));
  expect(hintsFor(stored)).toEqual([expect.stringContaining('one hour too late')]);
});

it.each([
  ['Berlin in autumn', 2, 1, 'by +1h on one side of a clock change and by +2h'],
  ['New York in spring', -5, -4, 'by -5h on one side of a clock change and by -4h'],
])('knows local time across a clock change: %s', (_, before, after, hint) => {
  const stored = storedRows(day, (row, at) => shifted((at < 100 ? before : after) * HOUR_MS)(row, at));
  expect(hintsFor(stored)).toEqual([expect.stringContaining(hint)]);
});

it('tells register readings and hourly sums from periods', () => {
  const imports = steady.filter((row) => row.obis === '1.29.0');
  const registers = storedRows(imports, (_, at) => ({ value: exactKWh(`${50_000 + 600 * at}`, -3) }));
  expect(hintsFor(registers, imports)[0]).toContain('register readings');
  const hours = storedRows(imports, () => ({ value: '2.4', lengthMs: HOUR_MS })).filter(
    (_, at) => at % 4 === 3,
  );
  expect(hintsFor(hours, imports)[0]).toContain('Rows span more than one period');
});

it('sees no shift in one row that happens to have the value of another', () => {
  expect(hintsFor(storedRows(day, (_, at) => (at === 10 ? { value: day[18]?.value ?? '' } : {})))).toEqual(
    [],
  );
});

it('sees no shift in one row too many of a constant load', () => {
  expect(
    hintsFor(
      storedRows(
        truthRows(
          97,
          () => 600,
          () => 0,
        ),
      ),
      steady,
    ),
  ).toEqual([]);
});

it('points out a whole channel, and either end of the range, that is not stored', () => {
  expect(hintsFor(storedRows(day).filter((row) => row.obis === '1.29.0'))).toEqual([
    'Nothing at all is stored for the channel 2.29.0.',
  ]);
  expect(hintsFor(storedRows(day).slice(2, -2))).toEqual([
    'Nothing is stored after 2026-03-10T23:45:00Z, but the meters went on until 2026-03-11T00:00:00Z.',
    'The oldest stored period ends at 2026-03-10T00:30:00Z, but the oldest recorded one at 2026-03-10T00:15:00Z.',
  ]);
});

it('points out ids that are no addresses', () => {
  const auditor = new Auditor();
  auditor.add('10000001', day, []);
  auditor.add('MPAN-7', [], storedRows(day));
  expect(auditor.result().hints).toEqual([
    expect.stringMatching(/1 meter \("MPAN-7"\).*--map/),
    'Nothing at all is stored for 1 meter ("10000001").',
  ]);
});
