/** Holds what a head-end has stored against the simulator's truth, by a comparison of its own. */
import { expect, vi } from 'vitest';
import { type Api, waitFor } from './servers.js';

export interface Row {
  meter: string;
  obis: string;
  end: string;
  kWh: number;
  quality: string;
}

export async function rowsOf(api: Api, path: string): Promise<Row[]> {
  const [, ...lines] = (await api.text('GET', path)).trim().split(/\r?\n/);
  return lines.map((line) => {
    const [meter = '', obis = '', , end = '', value, , quality = ''] = line.split(',');
    return { meter, obis, end, kWh: Number(value), quality };
  });
}

/**
 * Waits, with the clock held and without asking for any read, until each period of the truth is stored once
 * with its value and quality, and nothing else is. Then the fleet's roll-up must be their sum. Gives the rows.
 */
export async function expectEveryPeriodOnce(
  headend: Api,
  simulator: Api,
  { estimates = 0, query = '' } = {},
): Promise<Row[]> {
  const stored = await vi.waitFor(
    async () => {
      const [truth, all] = await Promise.all([
        rowsOf(simulator, `/truth?${query}`),
        rowsOf(headend, `/export?format=csv&${query}`),
      ]);
      const real = all.filter(({ quality }) => quality !== 'estimated');
      expect(truth.length).toBeGreaterThan(0);
      expect({
        missing: lacking(truth, real),
        unexpected: lacking(real, truth),
        rows: real.length,
        estimates: all.length - real.length,
      }).toEqual({
        missing: [],
        unexpected: [],
        rows: truth.length,
        estimates,
      });
      return all;
    },
    { timeout: 90_000, interval: 500 },
  );
  const { items } = await headend.json<{ items: { importKWh: string }[] }>(
    'GET',
    `/totals?step=1d&limit=1000&from=2026-01-01&to=2027-01-01&${query}`,
  );
  const thisYear = stored.filter(({ obis, end }) => obis === '1.29.0' && end > '2026');
  expect(wattHours(items.map(({ importKWh }) => Number(importKWh)))).toBe(
    wattHours(thisYear.map(({ kWh }) => kWh)),
  );
  return stored;
}

/** Waits until the head-end has stored more periods than it has now. */
export async function waitForProgress(headend: Api): Promise<void> {
  const count = () =>
    headend.json<{ periodsStored: number }>('GET', '/fleet').then(
      ({ periodsStored }) => periodsStored,
      () => undefined,
    );
  const before = await waitFor('the head-end to answer', async () => {
    const periods = await count();
    return periods !== undefined && { periods };
  });
  await waitFor('more periods to be stored', async () => ((await count()) ?? 0) > before.periods);
}

function lacking(these: Row[], from: Row[]): string[] {
  const text = ({ meter, obis, end, kWh, quality }: Row) => `${meter} ${obis} ${end} ${kWh} ${quality}`;
  const known = new Set(from.map(text));
  return these
    .map(text)
    .filter((row) => !known.has(row))
    .slice(0, 10);
}

export function wattHours(kWh: number[]): number {
  return kWh.reduce((sum, value) => sum + Math.round(value * 1000), 0);
}
