/** Starts and stops collection with the Nest application. */
import { randomBytes } from 'node:crypto';
import { type BeforeApplicationShutdown, Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { Clock } from '../clock/clock.js';
import { LiveBus } from './live-bus.js';
import { watchBacklog } from './metrics.js';
import { CONTEXT, type Context } from './options.js';
import { CollectionStats } from './stats.js';
import { Collector } from './work/collector.js';
import { JobQueue, PRIORITY } from './work/job-queue.js';
import { Locks } from './work/locks.js';

/** Head-ends with different databases may share one Redis. This id keeps their queues and channels apart. */
const INSTALLATION_ID = `
  INSERT INTO setting VALUES ('installation', to_jsonb($1::text))
  ON CONFLICT (key) DO UPDATE SET value = setting.value RETURNING value`;

@Injectable()
export class Runtime implements OnModuleInit, BeforeApplicationShutdown {
  readonly locks: Locks;
  running = true;
  private queue: JobQueue | undefined;
  private collector: Collector | undefined;

  constructor(
    @Inject(CONTEXT) private readonly context: Context,
    private readonly clock: Clock,
    private readonly bus: LiveBus,
    stats: CollectionStats,
  ) {
    this.locks = new Locks(context.database.url, context.collect);
    watchBacklog(context.metrics, stats);
  }

  async onModuleInit(): Promise<void> {
    const { context, clock, bus } = this;
    try {
      const { rows } = await context.database.pool.query<{ value: string }>(INSTALLATION_ID, [
        randomBytes(8).toString('hex'),
      ]);
      const name = `flagfleet-${rows[0]?.value ?? ''}`;
      await bus.start(name);
      this.queue = new JobQueue(name, context);
      await Promise.all([this.queue.ready(), clock.start()]);
      if (context.collect) this.collector = new Collector(context, clock, bus, this.queue, this.locks);
    } catch (error) {
      await this.beforeApplicationShutdown();
      throw error;
    }
  }

  async beforeApplicationShutdown(): Promise<void> {
    if (!this.running) return;
    this.running = false;
    await this.collector?.stop();
    await Promise.all([this.queue?.close(), this.clock.stop(), this.bus.stop()]);
    await this.locks.close();
  }

  /** Saves the wait for the dispatcher, which finds the same work by itself if this fails. */
  hurry(endpoints: readonly string[]): void {
    const jobs = endpoints.map((endpoint) => ({ endpoint, priority: PRIORITY.request }));
    this.queue?.add(jobs, 'request').catch(() => undefined);
  }
}
