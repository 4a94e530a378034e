/** One meter with a clock of its own, visited and recorded by the real code into a real database. */
import { type Database, syncMeters } from '@app/db';
import { createLogger } from '@app/server';
import { Clock } from '../../clock/clock.js';
import type { DueMeter } from '../due-meter.js';
import { readSettings } from '../settings.js';
import { Recorder } from '../store/recorder.js';
import { type Link, type Visit, visitMeter } from '../visit/visit.js';
import { claimMeters } from '../work/claim.js';

const logger = createLogger('test').child({}, { level: 'silent' });
let meters = 0;

export abstract class TestMeter extends Clock {
  protected abstract readonly link: Link;
  key = 0;
  private readonly endpoint = `tcp://127.0.0.1:${++meters}`;
  private readonly given = { settings: readSettings({}), logger, passwords: { open: String }, clock: this };

  constructor(private readonly database: Database) {
    super({ logger });
  }

  async register(passwordSealed: string | null = '00000000'): Promise<this> {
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
      simulatedNowMs: Date.UTC(9999, 0),
    });
    if (!meter) throw new Error('the meter is not on the schedule');
    return meter;
  }

  async visit(change: Partial<DueMeter> = {}): Promise<Visit> {
    return visitMeter(this.link, { ...(await this.state()), ...change }, this.given);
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
}
