/**
 * Events that strike at any instant, even between two commands of one visit. The meter model and the collector
 * run in this process, over real sockets, so that a seed decides the time of every step.
 */
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import fc from 'fast-check';
import { z } from 'zod';
import { HOUR_MS, isoTime, MINUTE_MS, Zone } from '@app/core';
import type { Database } from '@app/db';
import { gatewaySettingsShape, lineSettingsSchema, openMeter } from '@app/flag';
import { MeterLink, parseEndpoint, startGateway } from '@app/link';
import { createMeterType, Meter, type MeterEvent, meterSettingsSchema } from '@app/meter';
import { TestMeter } from '../../apps/headend/src/collection/testing/test-meter.js';
import { scratchDatabase } from '../../libs/db/src/testing/scratch-database.js';
import { steady } from '../../libs/meter/src/testing/bench.js';

const START_MS = Date.UTC(2026, 2, 10);
const METERS = 20;
const type = createMeterType({ settings: meterSettingsSchema.parse({}), zone: Zone.of('UTC'), seed: 1 });

let database: Database;
beforeAll(async () => void (database = await scratchDatabase()));
afterAll(() => database.close());

class RacingMeter extends TestMeter {
  protected link!: MeterLink;
  timeMs = START_MS;
  /** What happens as the meter takes each of its next commands. */
  beats: (() => void)[] = [];
  /** The newest period that each serial number has sent. */
  private readonly servedMs = new Map<string, number>();
  readonly meter = new Meter(type, '1', steady(240, 10), START_MS - 2 * HOUR_MS, {
    onChange: () => undefined,
    onServed: (_meter, endMs, serial) =>
      this.servedMs.set(serial, Math.max(endMs, this.servedMs.get(serial) ?? 0)),
    loadOf: () => steady(0, 0),
  });

  async connect(): Promise<this> {
    const line = lineSettingsSchema.parse({});
    const application = this.meter.application(() => {
      this.beats.shift()?.();
      return this.timeMs;
    });
    const open = () => ({
      device: openMeter({ application, line, faults: [], faultKey: 1, onFired: () => undefined }),
      ended: () => undefined,
    });
    const gateway = await startGateway({
      listen: { host: '127.0.0.1', port: 0 },
      settings: z.object(gatewaySettingsShape).parse({}),
      meters: { count: 1, open, pushers: () => [], refusing: () => false },
    });
    this.link = new MeterLink(parseEndpoint(`tcp://127.0.0.1:${gateway.port}`));
    onTestFinished(() => this.link.close().then(() => gateway.close()));
    return this.register();
  }

  override moment() {
    return { earliestMs: this.timeMs, latestMs: this.timeMs, epoch: 1 };
  }

  /** A period that left with a swapped meter counts only if it was sent. */
  truth(): string[] {
    return this.meter
      .periods(-Infinity, Infinity, this.timeMs)
      .filter(({ departed, endMs, serial }) => !departed || endMs <= (this.servedMs.get(serial) ?? 0))
      .map(({ endMs, importWh }) => `${isoTime(endMs)} ${importWh}`);
  }

  async stored(): Promise<string[]> {
    const where = { meterKey: this.key, quality: { not: 'estimated' as const } };
    const rows = await database.prisma.period.findMany({ where, orderBy: { end: 'asc' } });
    return rows.map(({ end, importKWh }) => `${isoTime(end.getTime())} ${Number(importKWh?.times(1000))}`);
  }
}

type Event = (atMs: number) => MeterEvent;

const jump =
  (by: string): Event =>
  (atMs) => ({ kind: 'clock-jump', atMs, by });
const swap: Event = (atMs) => ({ kind: 'meter-swap', atMs });
const JUMPS = ['40s', '10m', '187m', '3d'].flatMap((by) => [jump(by), jump(`-${by}`)]);

function storiesOf(events: Event[], seed: number) {
  const beat = fc.record({
    waitMs: fc.constantFrom(1, 1, 20_000, 4 * MINUTE_MS),
    event: fc.oneof(
      { weight: 12, arbitrary: fc.constant(undefined) },
      { weight: 1, arbitrary: fc.constantFrom(...events) },
    ),
  });
  const visit = fc.record({
    waitMs: fc.constantFrom(0, 7 * MINUTE_MS, 15 * MINUTE_MS, 100 * MINUTE_MS),
    beats: fc.array(beat, { minLength: 5, maxLength: 5 }),
  });
  return fc.sample(fc.array(visit, { minLength: 10, maxLength: 10 }), {
    seed,
    numRuns: METERS,
  });
}

test.each([
  ['clock jumps', JUMPS, null],
  ['clock jumps that the head-end corrects', JUMPS, MINUTE_MS],
  ['meter swaps', [swap], null],
])('every period is stored with its value through %s', async (_name, events, correctClockBeyondMs) => {
  const play = async (story: ReturnType<typeof storiesOf>[number], index: number) => {
    const rig = await new RacingMeter(database).connect();
    for (const { waitMs, beats } of story) {
      rig.timeMs += waitMs;
      rig.beats = beats.map(({ waitMs: beatMs, event }) => () => {
        rig.timeMs += beatMs;
        if (event) rig.meter.apply(event(rig.timeMs));
      });
      await rig.read({ correctClockBeyondMs });
    }
    rig.beats = [];
    rig.timeMs += 20 * MINUTE_MS;
    for (let visits = 0; visits < 20; visits++) {
      await rig.read({ correctClockBeyondMs });
      if ((await database.prisma.meterState.findUnique({ where: { meterKey: rig.key } }))?.caughtUp) break;
    }
    const [truth, stored] = [rig.truth(), await rig.stored()];
    expect(truth.length).toBeGreaterThan(0);
    const missing = truth.filter((row) => !stored.includes(row));
    const unexpected = stored.filter((row) => !truth.includes(row));
    return missing.length + unexpected.length > 0 ? [{ index, missing, unexpected }] : [];
  };
  expect((await Promise.all(storiesOf(events, 6521).map(play))).flat()).toEqual([]);
});
