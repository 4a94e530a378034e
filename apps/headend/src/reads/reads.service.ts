/** Reads on demand, in the API's terms. Collection does the reading. */
import { Injectable } from '@nestjs/common';
import { ConflictError, FlagfleetError, InputError, NotFoundError, quoted } from '@app/core';
import { ProblemError } from '@app/server';
import type { ConnectionTest, ReadProgress, Reading } from '../api-types/index.js';
import { OnDemand } from '../collection/index.js';
import { toReading, toTrace } from '../history/reading.repository.js';
import { DEFAULTS, type NewMeter, checkSerialDevice } from '../registry/meter-fields.js';
import type { MeterSelection } from '../registry/meter-filter.js';
import { MeterRepository } from '../registry/meter.repository.js';
import { Changes } from '../shared/changes.js';
import type { Range } from '../shared/db.js';
import { isoOf } from '../shared/fields.js';
import { Settings } from '../shared/settings.js';

const TIMEOUTS = new Set(['no-reply', 'timeout', 'too-slow', 'read-pending']);

@Injectable()
export class ReadsService {
  constructor(
    private readonly onDemand: OnDemand,
    private readonly meters: MeterRepository,
    private readonly changes: Changes,
    private readonly settings: Settings,
  ) {}

  async readNow(id: string): Promise<Reading> {
    const { key, meter } = await this.meters.get(id);
    if (meter.state === 'retired')
      throw new ConflictError(
        'retired',
        `the meter ${quoted(id)} is retired; PATCH {"retired":false} brings it back`,
      );
    try {
      const reading = await this.onDemand.readNow(key);
      return toReading(reading, reading.values);
    } catch (error) {
      if (!(error instanceof FlagfleetError) || error instanceof InputError) throw error;
      const code = String(error.code);
      throw new ProblemError(TIMEOUTS.has(code) ? 504 : 502, code, error.message);
    } finally {
      this.changes.note([key]);
    }
  }

  async request({ from, to, ...selection }: MeterSelection & Range): Promise<ReadProgress> {
    await this.meters.checkNames(selection);
    const meterKeys = await this.meters.keysInService(selection);
    if (meterKeys.length === 0) throw new InputError('no-meters', 'no meter in service matches');
    const id = await this.onDemand.request({ target: inWords(selection), meterKeys, fromMs: from, toMs: to });
    return this.progress(String(id));
  }

  async catchUp(cycles: number): Promise<ReadProgress> {
    return this.progress(String(await this.onDemand.catchUp({ cycles })));
  }

  async progress(id: string): Promise<ReadProgress> {
    if (!/^\d{1,9}$/.test(id)) throw new NotFoundError('unknown-read', `there is no read ${quoted(id)}`);
    const progress = await this.onDemand.progress(Number(id));
    const { from, to, createdAt, finishedAt } = progress;
    return {
      ...progress,
      id,
      from: isoOf(from),
      to: isoOf(to),
      createdAt: isoOf(createdAt),
      finishedAt: isoOf(finishedAt),
    };
  }

  async testConnection({
    endpoint,
    address,
    password,
    zone = DEFAULTS.zone,
    dialect,
  }: NewMeter): Promise<ConnectionTest> {
    checkSerialDevice(endpoint, this.settings.serialDevices);
    const test = await this.onDemand.testConnection({
      endpoint,
      address,
      password: password ?? undefined,
      zone,
      dialect: dialect ?? undefined,
    });
    const isRefused = test.error?.code === 'password-refused';
    return {
      ok: test.ok,
      durationMs: test.durationMs,
      identification: test.identification ?? null,
      values: [...(test.values ?? [])],
      password: isRefused ? 'refused' : test.ok && password ? 'accepted' : 'untried',
      error: test.error ?? null,
      trace: toTrace(test.trace),
    };
  }
}

function inWords({ meters, ...filter }: MeterSelection): string {
  const parts = Object.entries(filter).map(([name, value]) => `${name} ${value}`);
  if (meters) parts.unshift(meters.length === 1 ? `meter ${meters.join()}` : `${meters.length} meters`);
  return parts.join(', ') || 'the fleet';
}
