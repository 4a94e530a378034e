/** Audits the stored periods of simulated meters while collection goes on, a batch of meters at a time. */
import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import {
  Auditor,
  type StoredRow,
  type Trouble,
  type TruthRow,
  exactKWh,
  fillTrouble,
  isClean,
  meterKeyOf,
  truthByMeter,
} from '@app/audit';
import { DAY_MS, InputError, MINUTE_MS, formatDuration, isoTime, quoted } from '@app/core';
import { ProblemError } from '@app/server';
import type { Audit } from '../api-types/index.js';
import { Clock } from '../collection/index.js';
import { CHANNELS, type Period, PeriodRepository } from '../history/period.repository.js';
import { AttachedSimulator } from '../lab/attached-simulator.js';
import { IN_SERVICE } from '../registry/meter-filter.js';
import { type KeyedMeter, MeterRepository } from '../registry/meter.repository.js';
import { Db, allOf, sql } from '../shared/db.js';
import { dueUntil } from './due-until.js';

interface Span {
  readonly from: number;
  readonly to: number;
}

const QUARTER_MS = 15 * MINUTE_MS;
const MAX_PERIODS = 1_000_000;
const DEFAULT_PERIODS = 200_000;
const PERIODS_AT_ONCE = 20_000;
/** Their addresses must fit in a URL. */
const METERS_AT_ONCE = 400;
const TIMEOUT_MS = 2 * MINUTE_MS;

@Injectable()
export class AuditService {
  constructor(
    private readonly db: Db,
    private readonly meters: MeterRepository,
    private readonly periods: PeriodRepository,
    private readonly simulator: AttachedSimulator,
    private readonly clock: Clock,
  ) {}

  async audit(query: {
    meter?: string | undefined;
    from?: number | undefined;
    to?: number | undefined;
  }): Promise<Audit> {
    this.simulator.required();
    const one = query.meter === undefined ? undefined : await this.meters.get(query.meter);
    if (one && !one.meter.simulated)
      throw new InputError(
        'not-simulated',
        `${quoted(one.meter.id)} is not the simulator's, so its truth is not known`,
      );
    const meters = one
      ? 1
      : await this.db.prisma.meter.count({ where: { simulated: true, retiredAt: null } });
    await this.clock.refresh();
    const nowMs = this.clock.nowMs(true);
    const span = spanOf(query.from, query.to ?? nowMs, meters);
    const size = Math.min(METERS_AT_ONCE, Math.ceil(PERIODS_AT_ONCE / quartersIn(span)));
    const auditor = new Auditor();
    for await (const batch of one ? [[one]] : this.meters.batches(allOf(sql`m.simulated`, IN_SERVICE)))
      for (let at = 0; at < batch.length; at += size)
        await this.compare(batch.slice(at, at + size), span, nowMs, auditor);

    const result = auditor.result();
    await fillTrouble(result, (address) => this.troubleOf(address));
    const { expected, stored, missing, duplicated, mismatched, unexpected, matched, pending, estimated } =
      result;
    const counts = {
      expected,
      stored,
      missing,
      duplicated,
      mismatched,
      unexpected,
      matched,
      pending,
      estimated,
    };
    const range = { from: isoTime(span.from), to: isoTime(span.to) };
    return {
      passed: isClean(result),
      ...range,
      meters,
      ...counts,
      examples: result.examples,
      hints: result.hints,
    };
  }

  /** The order matters while collection runs: what is due, then what is stored, then the truth. */
  private async compare(batch: KeyedMeter[], span: Span, nowMs: number, auditor: Auditor): Promise<void> {
    const due = await dueUntil(
      this.db,
      batch.map(({ key }) => key),
      nowMs,
    );
    const stored = new Map<string, StoredRow[]>();
    for await (const { meter, periods } of this.periods.byMeter(Readable.from([batch]), span))
      stored.set(meter.id, periods.flatMap(rowsOf));
    const truth = await this.truthOf(
      batch.map(({ meter }) => meter.address),
      span,
    );
    for (const { key, meter } of batch)
      auditor.add(
        meter.address,
        truth.get(meterKeyOf(meter.address)) ?? [],
        stored.get(meter.id) ?? [],
        due.get(key),
      );
  }

  private async truthOf(addresses: string[], { from, to }: Span) {
    const query = new URLSearchParams({
      from: isoTime(from),
      to: isoTime(to),
      departed: 'true',
      meters: addresses.join(','),
    });
    const response = await this.ask(`truth?${query.toString()}`);
    if (!response.ok || !response.body) {
      await response.body?.cancel();
      const detail = `the simulator answers ${response.status} for the truth of these meters; import its fleet again`;
      throw new ProblemError(502, 'simulator-unavailable', detail);
    }
    const truth = new Map<string, TruthRow[]>();
    for await (const meters of truthByMeter(response.body as AsyncIterable<Uint8Array>))
      for (const { address, rows } of meters) truth.set(meterKeyOf(address), rows);
    return truth;
  }

  private async troubleOf(address: string): Promise<Trouble> {
    const response = await this.ask(`meters/${address}`);
    return (await response.json()) as Trouble;
  }

  private ask(path: string): Promise<Response> {
    return this.simulator.required().send(path, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  }
}

function spanOf(from: number | undefined, to: number, meters: number): Span {
  const longestMs = (periods: number) => Math.max(1, Math.floor(periods / Math.max(1, meters))) * QUARTER_MS;
  const span = { from: Math.min(to, from ?? to - Math.min(DAY_MS, longestMs(DEFAULT_PERIODS))), to };
  if (span.to - span.from <= longestMs(MAX_PERIODS)) return span;
  throw new InputError(
    'range-too-large',
    `for these meters a range may span ${formatDuration(longestMs(MAX_PERIODS))}; audit an export with \`flagfleet audit\` for more`,
  );
}

function quartersIn({ from, to }: Span): number {
  return Math.max(1, (to - from) / QUARTER_MS);
}

function rowsOf(period: Period): StoredRow[] {
  const placed = {
    atMs: period.endMs,
    stamp: 'end',
    orLaterMs: 0,
    lengthMs: period.minutes * MINUTE_MS,
  } as const;
  return CHANNELS.flatMap(({ obis, field }) => {
    const value = period[field];
    return value === null
      ? []
      : { obis, ...placed, value: exactKWh(value), estimated: period.quality === 'estimated', line: 0 };
  });
}
