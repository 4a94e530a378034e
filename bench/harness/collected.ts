/** A fleet on a held clock, a head-end that collects it, and a look into that head-end's database. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createPool } from '@app/db';
import type { Audit } from '@app/headend';
import { type Lab, type Server, waitFor } from '../../test/support/servers.js';
import { secondsFor } from './figures.js';
import { startHouseholds } from './fleet.js';
import { familyCpuSeconds, processUse } from './process-use.js';
import { HELD_CLOCK, nextPeriod } from './visit.js';

const LIMIT_MS = 15 * 60_000;

/** The embedded PostgreSQL of a running head-end. */
export class Store {
  readonly url: string;
  readonly pid: number;
  readonly pool: ReturnType<typeof createPool>;

  constructor({ dataDir }: { dataDir: string }) {
    this.url = readFileSync(join(dataDir, 'postgres.url'), 'utf8').trim();
    this.pid = Number.parseInt(readFileSync(join(dataDir, 'postgres/postmaster.pid'), 'utf8'));
    this.pool = createPool(this.url, 2);
    this.pool.options.allowExitOnIdle = true;
  }

  /** The first column of the first row. */
  async number(text: string, ...values: unknown[]): Promise<number> {
    const { rows } = await this.pool.query<unknown[]>({ text, values, rowMode: 'array' });
    return Number(rows[0]?.[0]);
  }

  async expect(what: string, expected: number, text: string, ...values: unknown[]): Promise<void> {
    const found = await this.number(text, ...values);
    if (found !== expected) throw new Error(`expected ${expected} ${what}, and found ${found}`);
  }

  /** It asks the roll-up, which is small and commits together with the periods. */
  async waitForPeriods(count: number): Promise<void> {
    const stored = () => this.number('SELECT sum(periods) FROM group_period');
    await waitFor(`${count} periods`, async () => (await stored()) >= count, LIMIT_MS);
  }

  async waitUntilCaughtUp(meters: number): Promise<void> {
    const visits = () => this.number(`SELECT sum(count) FROM attempt_count WHERE outcome = 'ok'`);
    const caughtUp = () => this.number('SELECT count(*) FROM meter_state WHERE caught_up');
    await waitFor(
      'every meter to be read',
      async () => (await visits()) >= meters && (await caughtUp()) === meters,
      LIMIT_MS,
    );
  }
}

/** Throws unless every period in the range is stored once, with the simulator's value. */
export async function expectCleanAudit(headend: Server, query: string): Promise<void> {
  const audit = await headend.json<Audit>('GET', `/audit?${query}`);
  if (!audit.passed || audit.pending > 0 || audit.matched === 0)
    throw new Error(`the audit is not clean: ${JSON.stringify(audit)}`);
}

export interface Setup {
  meters: number;
  collectors?: number;
  redisUrl?: string;
}

export type Collected = Awaited<ReturnType<typeof startCollected>>;

/** Resolves when every meter has been read once. */
export async function startCollected(lab: Lab, { meters, collectors = 1, redisUrl }: Setup) {
  const simulator = await startHouseholds(lab, { meters, clock: HELD_CLOCK });
  const env = { SIMULATOR_URL: simulator.url, REDIS_URL: redisUrl };
  const headend = await lab.headend({ env });
  const store = new Store(headend);
  const processes: Server[] = [headend];
  while (processes.length < collectors)
    processes.push(
      await lab.headend({ args: ['--role', 'collector'], env: { ...env, DATABASE_URL: store.url } }),
    );
  await store.waitUntilCaughtUp(meters);
  const cpuSeconds = () => ({
    simulator: processUse(simulator.pid).cpuSeconds,
    headend: processes.reduce((sum, { process }) => sum + processUse(process.child.pid).cpuSeconds, 0),
    postgres: familyCpuSeconds(store.pid),
  });
  let cycles = 0;

  /** From the moment that the clock jumps by a period until the last commit. */
  async function cycle() {
    const before = cpuSeconds();
    let turnsOf!: Awaited<ReturnType<typeof nextPeriod>>;
    const seconds = await secondsFor(async () => {
      turnsOf = await nextPeriod(simulator);
      await store.waitForPeriods(++cycles * meters);
    });
    const after = cpuSeconds();
    const { now } = await simulator.json<{ now: string }>('GET', '/clock');
    await store.expect('meters with a readout, a period and a logbook', meters, FULLY_READ, now);
    const microseconds = (part: keyof typeof after) => ((after[part] - before[part]) * 1e6) / meters;
    const cpu = {
      simulator: microseconds('simulator'),
      headend: microseconds('headend'),
      postgres: microseconds('postgres'),
    };
    return { seconds, turnsOf, cpu, now };
  }
  return { simulator, headend, store, meters, cycle };
}

const FULLY_READ = `
  SELECT count(*) FROM meter_state s
  WHERE failures = 0 AND (memory ->> 'logbookMs')::float8 = date_part('epoch', $1::timestamptz) * 1000
    AND EXISTS (SELECT FROM reading WHERE meter_key = s.meter_key AND read_at = $1)
    AND EXISTS (SELECT FROM period WHERE meter_key = s.meter_key AND end_at = $1 AND quality <> 'estimated')`;
