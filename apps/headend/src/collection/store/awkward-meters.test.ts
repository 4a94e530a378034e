/** Meters that lose, garble or restamp parts of their records, and what is stored of them. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { HOUR_MS, MINUTE_MS } from '@app/core';
import type { Database } from '@app/db';
import { FlagError, type FlagErrorCode } from '@app/flag';
import { scratchDatabase } from '../../../../../libs/db/src/testing/scratch-database.js';
import { applyRetention } from '../../retention/retention.js';
import { quarter } from '../../validation/testing/periods.js';
import { readSettings } from '../settings.js';
import { Bench, failAt } from '../testing/bench.js';
import { storedPeriods } from '../testing/stored-periods.js';

let database: Database;
beforeAll(async () => void (database = await scratchDatabase()));
afterAll(() => database.close());

const newMeter = () => new Bench(database).register();
const stored = (meter: Bench) => storedPeriods(database, meter);
const of = ({ key }: Bench) => ({ where: { meterKey: key } });
const again = (from: number, to: number) => ({
  request: { id: 1, triesLeft: 4, range: { fromMs: quarter(from), toMs: quarter(to) } },
});
/** So many periods of 1 kWh, of which those with the given numbers are estimates. */
const ones = (count: number, ...estimates: number[]) =>
  Array.from({ length: count }, (_, i) => (estimates.includes(i + 1) ? '~1' : '1'));

/** Reads as a collector would, until a visit works and leaves nothing to fetch. Gives the failures on the way. */
async function catchUp(meter: Bench): Promise<string[]> {
  const failures = [];
  for (let visits = 0; visits < 60; visits++) {
    const { failure } = await meter.read();
    if (failure) failures.push(failure.code);
    else if ((await database.prisma.meterState.findFirst(of(meter)))?.caughtUp) return failures;
  }
  throw new Error(`it never caught up: ${failures.join()}`);
}

describe("the registers' advance scales only the estimates of the gap that it was taken over", () => {
  it('and not those of a hole in old history', async () => {
    const meter = await newMeter();
    meter.now = 20 * 96;
    meter.energyOf = (n) => (n === 100 || n === 101 ? undefined : '1.000');
    await catchUp(meter);
    expect(await stored(meter)).toEqual(ones(20 * 96, 100, 101));
  });

  it('and not those of the half that a second asking leaves', async () => {
    const meter = await newMeter();
    await meter.read();
    meter.now = 14;
    meter.energyOf = (n) => (n >= 10 && n <= 13 ? undefined : '1.000');
    await meter.read();
    meter.energyOf = (n) => (n === 12 || n === 13 ? undefined : '1.000');
    await catchUp(meter);
    expect(await stored(meter)).toEqual(ones(14, 12, 13));
  });

  it('which then add up to it', async () => {
    const meter = await newMeter();
    await meter.read();
    meter.now = 12;
    // The register goes on by 4 kWh, of which the two periods that are left tell 1.
    meter.energyOf = (n) => (n === 10 || n === 11 ? undefined : n > 8 ? '0.500' : '1.000');
    await catchUp(meter);
    expect((await stored(meter)).slice(8)).toEqual(['0.5', '~1.5', '~1.5', '0.5']);
  });
});

describe('a record that spoils every answer which holds it', () => {
  function spoil(meter: Bench, code: FlagErrorCode, ...quarters: number[]): void {
    meter.energyOf = (n) => {
      if (quarters.includes(n)) throw new FlagError(code, 'It is unreadable.');
      return '1.000';
    };
  }

  it.each(['bad-data', 'error-reply'] as const)('as %s, costs one new period alone', async (code) => {
    const meter = await newMeter();
    await meter.read();
    meter.now = 300;
    spoil(meter, code, 50);
    await catchUp(meter);
    expect(await stored(meter)).toEqual(ones(300, 50));
    expect((await meter.state()).alarms).toEqual([]);
  });

  it.each(['bad-data', 'error-reply'] as const)('as %s, hides no older history', async (code) => {
    const meter = await newMeter();
    meter.now = 400;
    spoil(meter, code, 7, 290);
    await catchUp(meter);
    expect(await stored(meter)).toEqual(ones(400, 7, 290));
  });

  it('hides none either when it is in the newest window of a new meter', async () => {
    const meter = await newMeter();
    meter.now = 300;
    spoil(meter, 'bad-data', 7, 290);
    await catchUp(meter);
    expect(await stored(meter)).toEqual(ones(300, 7, 290));
  });

  it('and a run of them, are given up for good after the last asking', async () => {
    const meter = await newMeter();
    await meter.read();
    const run = Array.from({ length: 24 }, (_, i) => 21 + i);
    spoil(meter, 'bad-data', ...run);
    for (meter.now of [60, 70, 170]) expect(await catchUp(meter)).toEqual([]);
    expect(await stored(meter)).toEqual(ones(170, ...run));
    expect(await database.prisma.gap.findMany(of(meter))).toMatchObject([{ cause: 'lost' }]);
    expect((await meter.state()).memory?.plan?.wanted).toBeUndefined();
  });

  it('holds up nothing once a later period has closed', async () => {
    const meter = await newMeter();
    await meter.read();
    meter.now = 9;
    spoil(meter, 'bad-data', 9);
    expect((await meter.read()).failure?.code).toBe('bad-data');
    meter.now = 10;
    await catchUp(meter);
    expect(await stored(meter)).toEqual(ones(10, 9));
  });
});

it.each(['bad-data', 'error-reply'] as const)(
  'a profile that is all %s for days keeps failing, and loses nothing',
  async (code) => {
    const meter = await newMeter();
    meter.now = 20 * 96;
    await meter.read();
    failAt(meter, 'profile', code);
    for (let visits = 0; visits < 60; visits++) {
      meter.now += 4;
      expect((await meter.read()).failure?.code).toBe(code);
    }
    meter.before = () => undefined;
    await catchUp(meter);
    expect(await stored(meter)).toEqual(ones(20 * 96 + 240));
    expect((await meter.state()).alarms).toEqual([]);
  },
);

it.each([96, 97, 150, 500])(
  'a meter that refuses what is older than its %d periods gives them all',
  async (count) => {
    const meter = await newMeter();
    meter.now = count;
    meter.onRange = (from) => {
      if (from < 0) throw new FlagError('error-reply', 'Out of range.');
    };
    await catchUp(meter);
    expect(await stored(meter)).toEqual(ones(count));
    meter.now++;
    expect(await catchUp(meter)).toEqual([]);
  },
);

it('a visit fails if it ends at its bound with every window refused', async () => {
  const meter = await newMeter();
  await meter.read();
  meter.now += 20 * 96;
  failAt(meter, 'profile', 'bad-data');
  expect((await meter.read()).failure?.code).toBe('bad-data');
});

describe('a meter without a logbook', () => {
  async function knownToLackIt() {
    const meter = await newMeter();
    failAt(meter, 'logbook', 'error-reply');
    await catchUp(meter);
    return meter;
  }

  it('fails when it begins to refuse its profile too', async () => {
    const meter = await knownToLackIt();
    meter.now++;
    meter.before = (step) => {
      if (step !== 'enter') throw new FlagError('error-reply', 'No.');
    };
    for (let visits = 0; visits < 3; visits++) expect((await meter.read()).failure?.code).toBe('error-reply');
    expect((await meter.state()).alarms).toEqual(['unreachable']);
  });

  it('is not caught up before its back-fill has ended', async () => {
    const meter = await knownToLackIt();
    meter.now += 20 * 96;
    await catchUp(meter);
    expect(await stored(meter)).toHaveLength(8 + 20 * 96);
  });
});

it('a meter without a profile gives its logbook, and stops counting as failed', async () => {
  const meter = await newMeter();
  failAt(meter, 'profile', 'error-reply');
  expect(await catchUp(meter)).toHaveLength(8);
  meter.now++;
  expect(await catchUp(meter)).toEqual([]);
  expect(await database.prisma.alarm.count(of(meter))).toBe(0);
});

describe('after its clock has gone back', () => {
  const entry = (timeMs: number, status: number, values: { id: string; value: string }[] = []) => ({
    timeMs,
    status,
    ordinal: 0,
    events: [],
    values,
  });

  /** At 05:00, which is quarter 20, it is set to 03:00. */
  async function setBack() {
    const meter = await newMeter();
    meter.now = 19;
    await meter.read();
    const values = [
      { id: '0.9.1', value: '03:00:00' },
      { id: '0.9.2', value: '26-03-09' },
    ];
    meter.logbook.push(entry(quarter(20), 0x20, values));
    [meter.now, meter.driftMs] = [20, -2 * HOUR_MS];
    await catchUp(meter);
    return meter;
  }

  it('no logbook entry is taken for new twice, where the meter picks them by their stamps', async () => {
    const meter = await setBack();
    meter.logbook.push(entry(quarter(12) + 5 * MINUTE_MS, 0x80), entry(quarter(12) + 6 * MINUTE_MS, 0x40));
    const news = [];
    for (meter.now = 21; meter.now < 26; meter.now++) news.push((await meter.read()).entries.length);
    expect(news).toEqual([2, 0, 0, 0, 0]);
  });

  it('no entry with an early stamp is missed', async () => {
    const meter = await newMeter();
    await meter.read();
    const restartMs = Date.UTC(2000, 0, 1);
    meter.logbook.push(entry(quarter(9), 0x80), entry(restartMs, 0x02), entry(restartMs, 0x40));
    [meter.now, meter.driftMs] = [12, restartMs - quarter(11)];
    await catchUp(meter);
    expect(await database.prisma.meterEvent.count(of(meter))).toBe(3);
  });

  it('and has long passed those periods again, another value for one of them replaces nothing', async () => {
    const meter = await setBack();
    for (meter.now of [40, 60, 80]) await catchUp(meter);
    meter.energyOf = (n) => (n === 15 ? '7.000' : '1.000');
    await meter.read(again(10, 20));
    expect((await stored(meter)).slice(0, 20)).toEqual(ones(20));
    expect(await database.prisma.periodVersion.findMany(of(meter))).toMatchObject([
      { reason: 'conflicting' },
    ]);
  });
});

it('periods that retention has removed are not counted anew when they are read again', async () => {
  const meter = await newMeter();
  meter.now = 200;
  await meter.read();
  const underWay = await meter.visit(again(0, 200));
  const clock = { nowMs: () => quarter(200), simulator: () => ({}) };
  const settings = readSettings({ FLAGFLEET_KEEP_PERIODS: '1d' });
  await applyRetention(database.pool, clock, settings, new AbortController().signal);
  await meter.record(underWay);
  await meter.read(again(0, 200));
  const { group, periodsStored } = await meter.state();
  const { _sum } = await database.prisma.groupPeriod.aggregate({
    where: { group },
    _sum: { importKWh: true },
  });
  // Quarters 104 to 200 are no more than a day old.
  expect([await database.prisma.period.count(of(meter)), periodsStored, Number(_sum.importKWh)]).toEqual([
    97, 200, 200,
  ]);
});
