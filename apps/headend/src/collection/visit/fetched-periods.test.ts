/** Periods come out of their packing as they went in. */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { kWhOf, type Period } from '../../validation/period.js';
import { quarter } from '../../validation/testing/periods.js';
import { FetchedPeriods } from './fetched-periods.js';

const decimal = fc.stringMatching(/^-?(0|[1-9]\d{0,18})(\.\d{1,12})?$/);

const period = (n: number, importKWh: string): Period => ({
  endMs: quarter(n),
  minutes: 15,
  status: 0,
  quality: 'actual',
  importKWh,
  exportKWh: null,
});

function fetched(...windows: Period[][]): FetchedPeriods {
  const all = new FetchedPeriods();
  for (const periods of windows) all.add(periods);
  return all;
}

it('keeps every field, and every digit', () => {
  const fields = fc.record({
    minutes: fc.integer({ min: 1, max: 1440 }),
    status: fc.integer(),
    quality: fc.constantFrom('actual', 'suspect', 'estimated'),
    importKWh: fc.option(decimal),
    exportKWh: fc.option(decimal),
  });
  fc.assert(
    fc.property(fc.array(fields), (list) => {
      const periods = list.map((each, n) => ({ ...each, endMs: quarter(n) }));
      expect(fetched(periods).list()).toEqual(periods);
    }),
  );
});

it('lists windows that came newest first in the order of time', () => {
  const all = fetched([period(5, '5'), period(6, '6')], [], [period(2, '2'), period(4, '4')]);
  expect(all.list().map(({ importKWh }) => importKWh)).toEqual(['2', '4', '5', '6']);
  expect([all.count, all.hull]).toEqual([4, { fromMs: quarter(1), toMs: quarter(6) }]);
});

it('of a period that came twice, lists what came later', () => {
  const all = fetched([period(2, 'old'), period(3, '3')], [period(1, '1'), period(2, 'new')]);
  expect(all.list().map(({ importKWh }) => importKWh)).toEqual(['1', 'new', '3']);
});

it('reads a value as the number that the language makes of it', () => {
  fc.assert(
    fc.property(decimal, (text) => Object.is(kWhOf(text), Number(text))),
    { numRuns: 5000 },
  );
});
