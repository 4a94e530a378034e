/** Gathers visits from all endpoints and commits them in batches, while reading goes on. */
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '@app/core';
import { inTransaction } from '@app/db';
import type pg from 'pg';
import type { Clock } from '../../clock/clock.js';
import type { Context } from '../options.js';
import { complainer } from '../repeat.js';
import { emptyVisit, type Visit } from '../visit/visit.js';
import { type Outcome, outcomeOf } from './outcome.js';
import { loadSpan } from './stored-span.js';
import { writeOutcomes } from './write.js';

interface Waiting {
  visit: Visit;
  done: () => void;
}

const MAX_BATCH_VISITS = 500;
const MAX_BATCH_PERIODS = 60_000;
const MAX_WRITERS = 2;
/** A batch that is not full waits this long for more, and then on while visits keep coming, up to a limit. */
const GATHER_MS = 25;
const MAX_GATHER_MS = 150;
const PAUSE_AFTER_FAILURE_MS = 500;

export class Recorder {
  private readonly waiting: Waiting[] = [];
  private waitingPeriods = 0;
  private writers = 0;
  private readonly complain: (error: unknown) => void;

  constructor(
    private readonly pool: pg.Pool,
    private readonly clock: Clock,
    private readonly context: Pick<Context, 'settings' | 'logger'>,
    private readonly onStored: (outcomes: Outcome[]) => void,
  ) {
    this.complain = complainer(context.logger, 'cannot store readings; those meters will be read again');
  }

  /** Reading should pause while this is true, so that memory stays bounded when the database is the slower. */
  get full(): boolean {
    return this.waiting.length >= 2 * MAX_BATCH_VISITS || this.waitingPeriods >= 2 * MAX_BATCH_PERIODS;
  }

  /** Ends when the visit is stored or given up. One that is given up loses nothing: its meter is still due. */
  record(visit: Visit): Promise<void> {
    return new Promise((done) => {
      this.waiting.push({ visit, done });
      this.waitingPeriods += visit.periods.count;
      if (this.writers === 0 || (this.writers < MAX_WRITERS && this.batchIsFull)) void this.write();
    });
  }

  private get batchIsFull(): boolean {
    return this.waiting.length >= MAX_BATCH_VISITS || this.waitingPeriods >= MAX_BATCH_PERIODS;
  }

  private async write(): Promise<void> {
    this.writers++;
    do {
      await this.gather();
      const batch = this.takeBatch();
      try {
        if (batch.length > 0) await this.storeAroundBadData(batch.map(({ visit }) => visit));
      } catch (error) {
        this.complain(error);
        await sleep(PAUSE_AFTER_FAILURE_MS);
      }
      for (const { done } of batch) done();
    } while (this.writers === 1 ? this.waiting.length > 0 : this.batchIsFull);
    this.writers--;
  }

  /** A commit costs as much as some dozens of its visits. */
  private async gather(): Promise<void> {
    const untilMs = performance.now() + MAX_GATHER_MS;
    let seen = -1;
    while (!this.batchIsFull && this.waiting.length > seen && performance.now() < untilMs) {
      seen = this.waiting.length;
      await sleep(GATHER_MS);
    }
  }

  private takeBatch(): Waiting[] {
    let count = 0;
    let periods = 0;
    for (const { visit } of this.waiting) {
      if (count === MAX_BATCH_VISITS || periods >= MAX_BATCH_PERIODS) break;
      count++;
      periods += visit.periods.count;
    }
    this.waitingPeriods -= periods;
    return this.waiting.splice(0, count);
  }

  /** Halves a batch until the meter whose data the database refuses stands alone, and records that as its failure. */
  private async storeAroundBadData(visits: Visit[], distrust = false): Promise<void> {
    try {
      await this.store(visits, distrust);
    } catch (error) {
      if (!isAboutData(error)) throw error;
      const [only] = visits;
      if (visits.length > 1 || !only) {
        await this.storeAroundBadData(visits.slice(0, visits.length >> 1));
        await this.storeAroundBadData(visits.slice(visits.length >> 1));
      } else if (distrust) {
        this.context.logger.error({ err: error, meter: only.meter.id }, "a meter's data could not be stored");
        const failure = { code: 'not-stored', message: `Its data could not be stored: ${messageOf(error)}` };
        await this.store([{ ...emptyVisit(only.meter, only.began), failure }], false);
      } else await this.storeAroundBadData(visits, true);
    }
  }

  private async store(visits: Visit[], distrust: boolean): Promise<void> {
    const { clock, pool } = this;
    const { settings } = this.context;
    if (visits.some(({ meter }) => meter.simulated)) await clock.confirm();
    const outcomes: Outcome[] = [];
    for (const visit of visits) {
      const stored = await loadSpan(pool, visit, distrust);
      const now = clock.moment(visit.meter.simulated);
      outcomes.push(
        outcomeOf(visit, {
          now,
          steadySinceMs: clock.steadySinceMs,
          stored,
          settings,
          chance: Math.random(),
        }),
      );
    }
    this.onStored(await inTransaction(pool, (client) => writeOutcomes(client, outcomes)));
  }
}

/** SQLSTATE classes 21 to 23 and 54 are about values and their limits; any other error may pass by itself. */
function isAboutData(error: unknown): boolean {
  return (
    error instanceof TypeError ||
    error instanceof RangeError ||
    /^(2[123]|54)\w{3}$/.test(codeOf(error) ?? '')
  );
}
