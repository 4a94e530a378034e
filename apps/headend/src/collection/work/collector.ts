/** The part of a process that reads meters: takes jobs, and dispatches them if it has the lead. */
import { createPool } from '@app/db';
import type pg from 'pg';
import type { Clock } from '../../clock/clock.js';
import { applyRetention, RETENTION_EVERY_MS } from '../../retention/retention.js';
import type { LiveBus } from '../live-bus.js';
import { countOutcomes } from '../metrics.js';
import type { Context } from '../options.js';
import { complainer, repeat, type Repeating, unlessStopped } from '../repeat.js';
import type { Outcome } from '../store/outcome.js';
import { Recorder } from '../store/recorder.js';
import { Batch, type BatchContext } from './batch.js';
import { maxSessionsOf } from './claim.js';
import { Dispatcher } from './dispatcher.js';
import type { JobQueue } from './job-queue.js';
import { ConnectionLimits } from './limits.js';
import type { Locks } from './locks.js';

/** Collection has connections of its own, so that no export or dashboard can starve it. */
const POOL_SIZE = 3;
/** Its queries all go by key. Without statistics, as just after an import, the planner would scan whole tables. */
const BY_INDEX = {
  enable_seqscan: 'off',
  enable_bitmapscan: 'off',
  enable_hashjoin: 'off',
  enable_mergejoin: 'off',
};
/** A collector that freezes in a transaction must not keep the roll-ups locked against the others. */
const WHILE_AWAKE = { idle_in_transaction_session_timeout: '30s' };
/** Planning a claim would cost more than running it. */
const PLANNED_ONCE = { plan_cache_mode: 'force_generic_plan' };
const MAX_JOBS = 1000;
const COUNT_COLLECTORS_EVERY_MS = 2000;

export class Collector {
  private readonly context: BatchContext;
  private readonly pools: pg.Pool[];
  private readonly batches = new Map<Batch, Promise<void>>();
  private readonly loops: Repeating[];
  private readonly complain: (error: unknown) => void;
  private stopping = false;

  constructor(
    context: Context,
    clock: Clock,
    bus: LiveBus,
    queue: JobQueue,
    private readonly locks: Locks,
  ) {
    const { database, settings, logger, metrics } = context;
    const pool = createPool(database.url, POOL_SIZE, { ...BY_INDEX, ...WHILE_AWAKE });
    const claims = createPool(database.url, POOL_SIZE, { ...BY_INDEX, ...PLANNED_ONCE });
    const limits = new ConnectionLimits(settings);
    const count = countOutcomes(metrics, limits);
    const recorder = new Recorder(pool, clock, context, (outcomes) => {
      count(outcomes);
      announce(outcomes, bus, context);
    });
    const advise = complainer(
      logger,
      'out of file descriptors or ports, so using fewer connections for a minute. Raise `ulimit -n`, or lower FLAGFLEET_MAX_CONNECTIONS or FLAGFLEET_ENDPOINT_CONNECTS_PER_SECOND',
    );
    const onOutOfSockets = ({ message }: { message: string }) =>
      advise(`${message}; the limit is now ${limits.backOff()}`);
    this.context = { ...context, claims, clock, limits, recorder, onOutOfSockets };
    this.pools = [pool, claims];
    this.complain = complainer(logger, 'collection is held up; still trying');
    const dispatcher = new Dispatcher(database.pool, locks, queue, clock);
    this.loops = [
      // A tick may be waiting for a queue that is away, and loses nothing by being left.
      repeat((stopped) => unlessStopped(dispatcher.tick(), stopped), this.complain),
      repeat(async () => {
        limits.collectors = Math.max(1, await locks.countCollectors());
        return COUNT_COLLECTORS_EVERY_MS;
      }, this.complain),
      repeat(async (stopped) => {
        const lock = await locks.tryLock('retention');
        if (lock) await applyRetention(pool, clock, settings, stopped).finally(() => lock.release());
        return RETENTION_EVERY_MS;
      }, this.complain),
    ];
    queue.work(Math.min(settings.maxConnections, MAX_JOBS), (endpoint) =>
      this.runJob(endpoint).catch((error: unknown) => {
        this.complain(error);
        return false;
      }),
    );
  }

  /** Stores what has been read, and leaves the rest due. */
  async stop(): Promise<void> {
    this.stopping = true;
    for (const batch of this.batches.keys()) batch.abort();
    await Promise.allSettled([...this.batches.values(), ...this.loops.map((loop) => loop.stop())]);
    await Promise.all(this.pools.map((pool) => pool.end()));
  }

  /** True if the endpoint's turn ended while healthy meters still waited. */
  private async runJob(endpoint: string): Promise<boolean> {
    // Whoever has the lock is reading this endpoint's due meters already.
    const lock = this.stopping ? undefined : await this.locks.tryLock(`endpoint ${endpoint}`);
    if (!lock) return false;
    try {
      const batch = new Batch(
        endpoint,
        await maxSessionsOf(this.context.claims, endpoint),
        lock,
        this.context,
      );
      if (this.stopping) return false;
      const running = batch.run().finally(() => this.batches.delete(batch));
      this.batches.set(batch, running);
      await running;
      return batch.leftWork;
    } finally {
      await lock.release();
    }
  }
}

function announce(outcomes: Outcome[], bus: LiveBus, { logger }: Context): void {
  let failed = 0;
  let periods = 0;
  for (const { meter, visit, profile, alarms } of outcomes) {
    periods += profile?.added.length ?? 0;
    for (const { kind, detail } of alarms.opened) logger.info({ meter: meter.id, kind, detail }, 'alarm');
    if (!visit.failure) continue;
    failed++;
    logger.info({ meter: meter.id, code: visit.failure.code, cause: visit.failure.message }, 'read failed');
  }
  bus.publish({
    type: 'stored',
    keys: outcomes.map(({ meter }) => meter.key),
    ok: outcomes.length - failed,
    failed,
    periods,
  });
}
