/** Visits to a scripted meter, and what they leave in a real database. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { MINUTE_MS } from '@app/core';
import { type Database, syncMeters } from '@app/db';
import { scratchDatabase } from '../../../../../libs/db/src/testing/scratch-database.js';
import { quarter } from '../../validation/testing/periods.js';
import { Bench, failAt } from '../testing/bench.js';
import { storedPeriods } from '../testing/stored-periods.js';

let database: Database;
beforeAll(async () => void (database = await scratchDatabase()));
afterAll(() => database.close());

const newMeter = (password?: null) => new Bench(database).register(password);
const stored = (meter: Bench) => storedPeriods(database, meter);
const of = ({ key }: Bench) => ({ where: { meterKey: key } });

describe('back-fill', () => {
  it('takes a new meter to its oldest period a day at a time, newest first, over several visits', async () => {
    const meter = await newMeter();
    meter.now = 20 * 96;
    expect((await meter.read()).caughtUp).toBe(false);
    expect(meter.asked).toEqual(Array.from({ length: 16 }, (_, day) => [(19 - day) * 96, (20 - day) * 96]));
    expect((await meter.read()).caughtUp).toBe(true);
    expect(await stored(meter)).toHaveLength(20 * 96);
  });

  it('steps over empty weeks', async () => {
    const meter = await newMeter();
    meter.now = 50 * 96;
    meter.energyOf = (n) => (n <= 4 ? '1.000' : undefined);
    await meter.read();
    expect(await stored(meter)).toHaveLength(4);
  });

  it('goes on from the watermark, and keeps what came before a failure', async () => {
    const meter = await newMeter();
    await meter.read();
    meter.now += 3 * 96;
    meter.asked.length = 0;
    failAt(meter, 'profile', 'disconnected', 1);
    await meter.read();
    expect(await stored(meter)).toHaveLength(104);
    meter.before = () => undefined;
    await meter.read();
    expect(meter.asked).toEqual([
      [8, 104],
      [104, 200],
      [200, 296],
    ]);
    expect(await stored(meter)).toHaveLength(296);
    expect((await meter.state()).alarms).toEqual([]);
  });

  it('keeps a period that closed between the readout and the read of the profile', async () => {
    const meter = await newMeter();
    await meter.read();
    [meter.now, meter.sinceMs] = [9, 15 * MINUTE_MS - 1000];
    meter.before = () => void ([meter.now, meter.sinceMs] = [10, 0]);
    await meter.read();
    expect(await stored(meter)).toHaveLength(10);
    meter.before = () => undefined;
    meter.now = 11;
    await meter.read();
    expect(await stored(meter)).toHaveLength(11);
    expect((await meter.state()).alarms).toEqual([]);
  });

  it('asks for nothing until another period has closed', async () => {
    const meter = await newMeter();
    await meter.read();
    meter.asked.length = 0;
    await meter.read();
    expect(meter.asked).toEqual([]);
  });
});

describe('a hole behind the watermark', () => {
  async function meterWithHole() {
    const meter = await newMeter();
    meter.now = 2;
    await meter.read();
    meter.now = 6;
    meter.energyOf = (n) => (n === 4 || n === 5 ? undefined : '1.000');
    await meter.read();
    expect(await database.prisma.gap.findMany(of(meter))).toMatchObject([{ cause: 'open' }]);
    return meter;
  }

  it('is asked for again, and closed', async () => {
    const meter = await meterWithHole();
    meter.energyOf = () => '1.000';
    await meter.read();
    expect(await stored(meter)).toEqual(['1', '1', '1', '1', '1', '1']);
    expect(await database.prisma.gap.count(of(meter))).toBe(0);
  });

  it('is estimated if it stays, until the meter gives its own values after all', async () => {
    const meter = await meterWithHole();
    await meter.read();
    expect(await stored(meter)).toEqual(['1', '1', '1', '~1', '~1', '1']);
    meter.energyOf = (n) => ({ 4: '0.500', 5: '1.500' })[n] ?? '1.000';
    meter.now = 10;
    await meter.read();
    expect(await stored(meter)).toEqual(['1', '1', '1', '0.5', '1.5', '1', '1', '1', '1', '1']);
    expect(await database.prisma.gap.count(of(meter))).toBe(0);
    expect(await database.prisma.alarm.count(of(meter))).toBe(0);
  });
});

it('a value that the meter later contradicts stands, and the other is kept beside it, once', async () => {
  const meter = await newMeter();
  meter.now = 3;
  await meter.read();
  meter.energyOf = (n) => (n === 2 ? '7.000' : '1.000');
  const request = { id: 1, triesLeft: 4, range: { fromMs: quarter(0), toMs: quarter(3) } };
  await meter.read({ request });
  await meter.read({ request });
  expect(await stored(meter)).toEqual(['1', '1', '1']);
  const versions = await database.prisma.periodVersion.findMany(of(meter));
  expect(versions.map(({ importKWh, reason }) => [Number(importKWh), reason])).toEqual([[7, 'conflicting']]);
  expect((await meter.state()).alarms).toEqual(['validation']);
});

describe('a visit', () => {
  it('that two collectors made at once is stored once', async () => {
    const meter = await newMeter();
    const [first, second] = [await meter.visit(), await meter.visit()];
    await Promise.all([meter.record(first, second), meter.record(second)]);
    expect(await stored(meter)).toHaveLength(8);
    expect(await database.prisma.reading.count(of(meter))).toBe(1);
  });

  it('is dropped if the meter was changed meanwhile, which leaves it due', async () => {
    const meter = await newMeter();
    const visit = await meter.visit();
    await syncMeters(database.pool, [meter.key]);
    await meter.record(visit);
    expect(await meter.state()).toMatchObject({ watermarkMs: null, periodsStored: 0 });
  });

  it('whose data the database refuses fails alone, and moves no watermark', async () => {
    const [good, bad] = [await newMeter(), await newMeter()];
    bad.energyOf = () => 'much';
    await good.record(await good.visit(), await bad.visit());
    expect(await stored(good)).toHaveLength(8);
    expect(await database.prisma.meterState.findFirst(of(bad))).toMatchObject({
      errorCode: 'not-stored',
      watermark: null,
    });
  });

  it('is kept among the last ten that worked, which push no failure out', async () => {
    const meter = await newMeter();
    failAt(meter, 'enter', 'nak');
    await meter.read();
    meter.before = () => undefined;
    for (let i = 0; i < 12; i++) await meter.read();
    const attempts = await database.prisma.attempt.findMany({ ...of(meter), orderBy: { startedAt: 'asc' } });
    expect(attempts.map(({ errorCode }) => errorCode)).toEqual(['nak', ...Array<null>(10).fill(null)]);
  });
});

it('logbook entries are stored once each, also twins within one second', async () => {
  const meter = await newMeter();
  const entry = { timeMs: meter.moment().earliestMs, status: 0x80, events: ['power-failed'], values: [] };
  for (const ordinal of [0, 1]) {
    meter.logbook.push({ ...entry, ordinal });
    expect((await meter.read()).entries).toHaveLength(1);
    expect((await meter.read()).entries).toEqual([]);
  }
  expect(await database.prisma.meterEvent.count(of(meter))).toBe(2);
});

describe('an alarm has the true time of its logbook entry', () => {
  const entry = (n: number, status: number) => ({
    timeMs: quarter(n),
    status,
    ordinal: 0,
    events: [],
    values: [],
  });
  const alarmsOf = (meter: Bench, kind: string) =>
    database.prisma.alarm.findMany({ where: { meterKey: meter.key, kind } });

  it('though the clock was changed in between', async () => {
    const meter = await newMeter();
    await meter.read();
    const values = [
      { id: '0.9.1', value: '04:00:00' },
      { id: '0.9.2', value: '26-03-09' },
    ];
    // At 03:00, which is quarter 12, the clock is put an hour forward.
    meter.logbook.push(entry(10, 0x80), { ...entry(12, 0x20), values }, entry(18, 0x40));
    [meter.now, meter.driftMs] = [20, 60 * MINUTE_MS];
    await meter.read();
    expect(await alarmsOf(meter, 'outage')).toMatchObject([
      { openedAt: new Date(quarter(10)), clearedAt: new Date(quarter(14)) },
    ]);
  });

  it('though the readout told of it an attempt earlier', async () => {
    const meter = await newMeter();
    await meter.read();
    meter.logbook.push(entry(10, 0x0010_0200));
    [meter.now, meter.errors] = [20, '00000010'];
    failAt(meter, 'logbook', 'bad-check');
    await meter.read();
    meter.before = () => undefined;
    await meter.read();
    expect(await alarmsOf(meter, 'tamper')).toMatchObject([{ openedAt: new Date(quarter(10)) }]);
  });
});

describe('a clock', () => {
  it('is measured at each read, and set only past the threshold of a group that has one', async () => {
    const meter = await newMeter();
    meter.driftMs = MINUTE_MS;
    await meter.read();
    await meter.read({ correctClockBeyondMs: MINUTE_MS });
    await meter.read({ correctClockBeyondMs: MINUTE_MS - 1 });
    await meter.read();
    const readings = await database.prisma.reading.findMany({ ...of(meter), orderBy: { receivedAt: 'asc' } });
    expect(readings.map(({ driftMs }) => driftMs)).toEqual([MINUTE_MS, MINUTE_MS, MINUTE_MS, 0]);
  });

  it('that the meter refuses to set is tried once a cycle', async () => {
    const meter = await newMeter();
    meter.driftMs = MINUTE_MS;
    const calls = failAt(meter, 'set-clock', 'error-reply');
    const correcting = { correctClockBeyondMs: 1000 };
    expect((await meter.read(correcting)).failure?.code).toBe('error-reply');
    expect((await meter.read(correcting)).failure).toBeUndefined();
    meter.now++;
    await meter.read(correcting);
    expect(calls.count).toBe(2);
    expect(await stored(meter)).toHaveLength(9);
  });
});

describe('a meter that lacks', () => {
  const failuresOf = async (meter: Bench, visits: number) => {
    const codes = [];
    for (let i = 0; i < visits; i++) codes.push((await meter.read()).failure?.code);
    return codes;
  };

  it('a logbook still gives its profile, and stops counting as failed', async () => {
    const meter = await newMeter();
    failAt(meter, 'logbook', 'error-reply');
    expect((await failuresOf(meter, 9)).slice(-2)).toEqual(['error-reply', undefined]);
    expect(await stored(meter)).toHaveLength(8);
    expect(await database.prisma.alarm.count(of(meter))).toBe(0);
  });

  it('programming mode and a password gives readouts, and is asked again the next day', async () => {
    const meter = await newMeter(null);
    const calls = failAt(meter, 'enter', 'timeout');
    expect(await failuresOf(meter, 5)).toEqual(['timeout', 'timeout', undefined, undefined, undefined]);
    expect(calls.count).toBe(3);
    meter.before = () => undefined;
    meter.now += 96;
    await meter.read();
    expect(await stored(meter)).toHaveLength(104);
  });

  it('programming mode but has a password goes on failing', async () => {
    const meter = await newMeter();
    failAt(meter, 'enter', 'timeout');
    expect(await failuresOf(meter, 4)).toEqual(Array(4).fill('timeout'));
  });
});
