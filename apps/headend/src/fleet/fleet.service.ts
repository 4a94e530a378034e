/** The fleet's figures and its map. */
import { Injectable } from '@nestjs/common';
import { DAY_MS, MINUTE_MS, NotFoundError, Zone, isoTime } from '@app/core';
import type { Fleet, FleetMap, Meter } from '../api-types/index.js';
import { Clock, CollectionStats } from '../collection/index.js';
import { MeterRepository } from '../registry/meter.repository.js';
import { ALARM_KINDS, METER_STATES } from '../shared/answers.js';
import { Db, sql, within } from '../shared/db.js';
import { stepStart } from '../totals/steps.js';
import { FleetIndex, type IndexedMeter, RETIRED } from './fleet-index.js';
import { FleetZone } from './fleet-zone.js';

const READS_WINDOW_MS = 15 * MINUTE_MS;

@Injectable()
export class FleetService {
  constructor(
    private readonly db: Db,
    private readonly index: FleetIndex,
    private readonly zone: FleetZone,
    private readonly meters: MeterRepository,
    private readonly stats: CollectionStats,
    private readonly clock: Clock,
  ) {}

  async figures(): Promise<Fleet> {
    const simulator = this.clock.simulator();
    const nowMs = Math.floor(simulator?.nowMs ?? Date.now());
    const [counts, today, summary] = await Promise.all([
      this.counts(),
      this.today(nowMs),
      this.stats.summary({ sinceMs: Date.now() - READS_WINDOW_MS }),
    ]);
    const { attempts, succeeded, errors, backlog } = summary;
    const { p50, p95, p99 } = summary.latencyMs;
    return {
      ...counts,
      backlog,
      today,
      reads: {
        ok: succeeded,
        failed: attempts - succeeded,
        successRate: attempts > 0 ? succeeded / attempts : null,
        latencyMs: succeeded > 0 ? { p50, p95, p99 } : null,
        errors,
      },
      clock: { now: isoTime(nowMs), speed: simulator?.speed ?? 1, simulated: simulator !== undefined },
    };
  }

  async counts(): Promise<ReturnType<typeof countsOf>> {
    return countsOf(await this.index.current());
  }

  async map(): Promise<FleetMap> {
    const digits: number[] = [];
    for (const { state } of await this.index.current()) if (state !== RETIRED) digits.push(0x30 + state);
    return { cells: Buffer.from(digits).toString('latin1'), legend: [...METER_STATES] };
  }

  async meterAt(cell: number): Promise<Meter> {
    const keys: number[] = [];
    let place = 0;
    for (const { key, state } of await this.index.current())
      if (state !== RETIRED && place++ === cell) keys.push(key);
    const [found] = await this.meters.byKeys(keys);
    if (!found) throw new NotFoundError('unknown-cell', `the map has ${place} cells, counted from 0`);
    return found.meter;
  }

  private async today(nowMs: number): Promise<Fleet['today']> {
    const zone = Zone.of(await this.zone.get());
    const from = stepStart(nowMs, '1d', zone);
    const to = stepStart(from + 1.5 * DAY_MS, '1d', zone);
    const [sums = { importKWh: '0', exportKWh: '0' }] = await this.db.rows<{
      importKWh: string;
      exportKWh: string;
    }>(sql`
      SELECT coalesce(sum(import_kwh), 0) AS "importKWh", coalesce(sum(export_kwh), 0) AS "exportKWh"
      FROM group_period WHERE ${within('end_at', { from, to })}`);
    return { start: isoTime(from), zone: zone.name, ...sums };
  }
}

function countsOf(meters: Iterable<IndexedMeter>) {
  const byState = METER_STATES.map(() => 0);
  const byAlarm = ALARM_KINDS.map(() => 0);
  const counts = {
    meters: 0,
    metersRead: 0,
    metersFailing: 0,
    metersCaughtUp: 0,
    periodsStored: 0,
    periodsEstimated: 0,
  };
  let [outstanding, importW, exportW] = [0, 0, 0];
  for (const meter of meters) {
    byState[meter.state] = (byState[meter.state] ?? 0) + 1;
    if (meter.state === RETIRED) continue;
    counts.meters++;
    if (meter.read) counts.metersRead++;
    if (meter.caughtUp) counts.metersCaughtUp++;
    if (meter.failing) counts.metersFailing++;
    else if (meter.powerW > 0) importW += meter.powerW;
    else exportW -= meter.powerW;
    counts.periodsStored += meter.stored;
    counts.periodsEstimated += meter.estimated;
    outstanding += meter.outstanding;
    for (let bit = 0; meter.alarms >> bit > 0; bit++)
      byAlarm[bit] = (byAlarm[bit] ?? 0) + ((meter.alarms >> bit) & 1);
  }
  const expected = counts.periodsStored + counts.periodsEstimated + outstanding;
  return {
    ...counts,
    states: named(METER_STATES, byState),
    openAlarms: byAlarm.reduce((sum, count) => sum + count),
    alarms: named(ALARM_KINDS, byAlarm),
    completeness: expected > 0 ? counts.periodsStored / expected : null,
    power: { importKW: (importW / 1000).toFixed(3), exportKW: (exportW / 1000).toFixed(3) },
  };
}

function named<Name extends string>(names: readonly Name[], counts: readonly number[]): Record<Name, number> {
  return Object.fromEntries(names.map((name, place) => [name, counts[place]])) as Record<Name, number>;
}
