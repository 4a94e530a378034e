/** One scripted meter, visited and recorded by the real code into a real database. */
import { MINUTE_MS } from '@app/core';
import { type Database, syncMeters } from '@app/db';
import { FlagError, type LogbookEntry, type ProfilePeriod, type TimeRange } from '@app/flag';
import type { ProgrammingSession } from '@app/link';
import { createLogger } from '@app/server';
import { Clock } from '../../clock/clock.js';
import { quarter } from '../../validation/testing/periods.js';
import type { DueMeter } from '../due-meter.js';
import { readSettings } from '../settings.js';
import { Recorder } from '../store/recorder.js';
import { type Link, type Visit, visitMeter } from '../visit/visit.js';
import { claimMeters } from '../work/claim.js';

const logger = createLogger('test').child({}, { level: 'silent' });
let benches = 0;

/** The meter uses 1 kWh in each quarter of an hour from quarter 0 on. */
export class Bench extends Clock implements Link {
  /** The quarter that has just ended. */
  now = 8;
  driftMs = 0;
  readonly logbook: LogbookEntry[] = [];
  /** What the meter says of a period; undefined leaves it out. */
  energyOf: (n: number) => string | undefined = () => '1.000';
  /** Called before each step, which it may fail. */
  before: (step: 'enter' | 'logbook' | 'profile' | 'set-clock') => void = () => undefined;
  /** The ranges of the profile that were asked for, in quarters. */
  readonly asked: [number, number][] = [];
  key = 0;
  private readonly endpoint = `tcp://127.0.0.1:${++benches}`;
  private readonly given = { settings: readSettings({}), logger, passwords: { open: String }, clock: this };

  constructor(private readonly database: Database) {
    super({ logger });
  }

  async register(passwordSealed: string | null = 'secret'): Promise<this> {
    const { endpoint, database } = this;
    const data = { id: endpoint, address: '1', endpoint, group: endpoint, simulated: true, passwordSealed };
    this.key = (await database.prisma.meter.create({ data })).key;
    await syncMeters(database.pool, [this.key]);
    return this;
  }

  async state(): Promise<DueMeter> {
    const all = { busy: [], listed: [], afterRequest: 0, limits: { requested: 1, healthy: 1, failing: 1 } };
    const [meter] = await claimMeters(this.database.pool, {
      ...all,
      endpoint: this.endpoint,
      simulatedNowMs: quarter(1e6),
    });
    if (!meter) throw new Error('the meter is not on the schedule');
    return meter;
  }

  async visit(change: Partial<DueMeter> = {}): Promise<Visit> {
    return visitMeter(this, { ...(await this.state()), ...change }, this.given);
  }

  async record(...visits: Visit[]): Promise<void> {
    const recorder = new Recorder(this.database.pool, this, this.given, () => undefined);
    await Promise.all(visits.map((visit) => recorder.record(visit)));
  }

  async read(change?: Partial<DueMeter>): Promise<Visit> {
    const visit = await this.visit(change);
    await this.record(visit);
    return visit;
  }

  override moment() {
    const nowMs = quarter(this.now) + MINUTE_MS;
    return { earliestMs: nowMs, latestMs: nowMs, epoch: 1 };
  }

  readout() {
    const time = new Date(this.moment().earliestMs + this.driftMs).toISOString();
    const values = [
      { id: '0.9.1', value: time.slice(11, 19) },
      { id: '0.9.2', value: time.slice(2, 10) },
      { id: '1.8.0', value: this.now.toFixed(3), unit: 'kWh' },
    ];
    return Promise.resolve({ identification: '/ABC5Bench', check: 'ok' as const, values });
  }

  async program<Result>(
    _target: unknown,
    work: (session: ProgrammingSession) => Promise<Result>,
  ): Promise<Result> {
    const step = <Answer>(name: Parameters<Bench['before']>[0], answer: () => Answer) =>
      Promise.resolve(name).then(this.before).then(answer);
    const refuse = () => Promise.reject(new FlagError('error-reply', 'not known'));
    await step('enter', () => undefined);
    return work({
      identification: '/ABC5Bench',
      read: refuse,
      write: refuse,
      readClock: refuse,
      logbook: (range) =>
        step('logbook', () => this.logbook.filter(({ timeMs }) => timeMs >= (range?.fromMs ?? 0))),
      profile: (range) => step('profile', () => this.profile(range)),
      setClock: (now) => step('set-clock', () => void (this.driftMs = now() - this.moment().earliestMs)),
    });
  }

  private profile({ fromMs = -Infinity, toMs = Infinity }: TimeRange = {}): ProfilePeriod[] {
    const [from = 0, to = 0] = [fromMs, toMs].map((ms) => Math.floor((ms - quarter(0)) / (15 * MINUTE_MS)));
    this.asked.push([from, to]);
    const periods: ProfilePeriod[] = [];
    for (let n = Math.max(from, 0) + 1; n <= Math.min(to, this.now); n++) {
      const value = this.energyOf(n);
      const span = { startMs: quarter(n - 1), endMs: quarter(n), status: 0, suspect: false, closed: true };
      if (value !== undefined) periods.push({ ...span, values: [{ obis: '1.29.0', value, unit: 'kWh' }] });
    }
    return periods;
  }
}
