import { describe, expect, it } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@app/core';
import type { ImportOptions } from '../import/attempt.js';
import { type Lines, every, read } from '../testing/files.js';
import { MONDAY_MS, energyOf, loadOf, sampleOf } from '../testing/sampling.js';
import { previewOf } from './profile.js';

async function replayed(file: Lines, keys: object = {}, options?: ImportOptions) {
  const { profile } = await read(file, options);
  return loadOf({ file: 'usage.csv', ...keys }, { profileOf: () => profile });
}

/** From Tuesday 17 June 2025. Each hour draws 100 W for its weekday, Sunday being 0, and 1 W for its hour. */
const coded = (days: number) => [
  'Time,W',
  every(60, 24 * days, (t, i) => `${t.at},${100 * new Date(t.ms).getUTCDay() + (i % 24)}`),
];
const FILE_MS = Date.parse('2025-06-17T00:00:00Z');

describe('replay', () => {
  it('plays a file at its own dates, and nothing outside them if so asked', async () => {
    const load = await replayed(coded(2), { replay: 'own-dates' });
    const hours = [-1, 0, 30, 47, 48].map((hour) => sampleOf(load, FILE_MS + hour * HOUR_MS).watts);
    expect(hours).toEqual([0, 200, 306, 323, 0]);
    // 24 x (200 + 300) Wh, and twice 0 + 1 + ... + 23.
    expect(energyOf(load, FILE_MS - DAY_MS, FILE_MS + 9 * DAY_MS).importKWh).toBeCloseTo(12.552, 9);
  });

  it.each([7, 10, 30, 400])(
    'keeps weekday and time of day when it loops %d days, before and after',
    async (days) => {
      const load = await replayed(coded(days));
      for (let hour = -20_000; hour < 30_000; hour += 37) {
        const date = new Date(FILE_MS + hour * HOUR_MS);
        expect(sampleOf(load, date.getTime()).watts).toBe(100 * date.getUTCDay() + date.getUTCHours());
      }
    },
  );

  it('keeps the time of day with less than a week, and the weekdays that it has', async () => {
    const load = await replayed(coded(2));
    const noons = [0, 1, 2, 3, 4, 5, 6].map(
      (day) => sampleOf(load, MONDAY_MS + day * DAY_MS + 12 * HOUR_MS).watts,
    );
    expect(noons.slice(1, 3)).toEqual([212, 312]);
    expect(new Set(noons)).toEqual(new Set([212, 312]));
  });

  it('keeps the season of a year', async () => {
    const year = [
      'Date,W',
      every(1440, 365, (t) => `${t.ymd},${Number(t.ymd.slice(5, 7))}`, '2023-01-01T00:00'),
    ];
    const load = await replayed(year);
    expect(
      ['2019-02-15', '2026-07-15', '2040-11-15'].map((date) => sampleOf(load, Date.parse(date)).watts),
    ).toEqual([2, 7, 11]);
  });

  it('keeps local time of day across clock changes, of the file and of the fleet', async () => {
    const load = await replayed(coded(7), {}, { zone: 'Europe/Berlin' });
    const times = [
      '2026-01-12T08:00+01:00',
      '2026-03-29T01:00+01:00',
      '2026-03-29T03:00+02:00',
      '2026-10-25T02:00+02:00',
      '2026-10-25T02:00+01:00',
    ];
    expect(times.map((time) => sampleOf(load, Date.parse(time)).watts)).toEqual([108, 1, 3, 2, 2]);

    const changing = every(
      60,
      168,
      (t, i) => (t.at === '2025-03-30 02:00' ? [] : `${t.at},${i % 24}`),
      '2025-03-27T00:00',
    );
    const looped = await replayed(['Time,W', changing], {}, { zone: 'Europe/Berlin' });
    const sunday = ['01', '03', '04', '23'].map(
      (hour) => sampleOf(looped, Date.parse(`2026-01-11T${hour}:00+01:00`)).watts,
    );
    expect(sunday).toEqual([1, 3, 4, 23]);
  });

  it('repeats a file of less than a day end to end', async () => {
    const load = await replayed(['Time,kW', every(30, 4, (t, i) => `${t.at},${i}`, '2025-06-17T06:00')]);
    expect(sampleOf(load, MONDAY_MS + 7 * HOUR_MS).watts).toBe(2000);
    expect(energyOf(load, MONDAY_MS, MONDAY_MS + DAY_MS).importKWh).toBeCloseTo(36, 9);
  });

  it('splits an interval with import and export in time, so that neither is netted', async () => {
    const load = await replayed(['Time,Import kWh,Export kWh', every(15, 96, (t) => `${t.at},0.3,0.1`)]);
    const { importKWh, exportKWh, segments } = energyOf(load, MONDAY_MS, MONDAY_MS + 15 * MINUTE_MS);
    expect([importKWh.toFixed(9), exportKWh.toFixed(9), segments]).toEqual(['0.300000000', '0.100000000', 2]);
  });

  it("gives the file's voltage and reactive power", async () => {
    const load = await replayed(['Time,kW,kvar,Voltage', every(60, 24, (t) => `${t.at},2,0.5,241.5`)], {
      scale: 2,
    });
    expect(sampleOf(load, MONDAY_MS)).toMatchObject({ watts: 4000, vars: 1000, volts: 241.5 });
  });

  it('gives each meter its own scale and shift of one copy in shared memory', async () => {
    const { profile } = await read(['Time,kW', every(60, 24, (t, i) => `${t.at},${i === 12 ? 10 : 0}`)]);
    expect(profile.importWatts.buffer).toBeInstanceOf(SharedArrayBuffer);
    const load = loadOf(
      { file: 'usage.csv', vary: { scale: 0.2, shift: '1h' } },
      { profileOf: () => profile },
    );
    const upTo = (hour: number) =>
      Array.from(
        { length: 50 },
        (_, meter) => energyOf(load, MONDAY_MS, MONDAY_MS + hour * HOUR_MS, meter).importKWh,
      );
    expect(Math.max(...upTo(11))).toBe(0);
    expect(upTo(12).filter((kWh) => kWh > 0).length).toBeGreaterThan(10);
    expect(upTo(14).filter((kWh) => kWh < 8 || kWh > 12)).toEqual([]);
    expect(new Set(upTo(14)).size).toBe(50);
  });
});

it('previews the mean power of equal parts', async () => {
  const { profile } = await read(['Time,kW', every(60, 3, (t, i) => `${t.at},${[3, 6, -3][i]}`)]);
  expect(previewOf(profile, 2)).toMatchObject([
    { importWatts: 4000, exportWatts: 0 },
    { importWatts: 2000, exportWatts: 2000 },
  ]);
});
