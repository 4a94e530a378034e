/** BullMQ, on Redis or on PostgreSQL. A job only names an endpoint, so losing or repeating one does no harm. */
import { createHash } from 'node:crypto';
import { type BackendFactory, type ConnectionOptions, Queue, Worker } from 'bullmq';
import type { Context } from '../options.js';
import { complainer } from '../repeat.js';
import { postgresBackend } from './postgres-backend.js';

/** BullMQ takes the lowest number first. */
export const PRIORITY = { request: 1, healthy: 2, failing: 3 } as const;

export interface EndpointJob {
  readonly endpoint: string;
  readonly priority: number;
}

/** A dead collector's jobs go to another within about this time. Running one twice is safe. */
const LOCK_MS = 6000;
const STALLED_CHECK_MS = 2000;

export class JobQueue {
  private readonly queue: Queue<EndpointJob>;
  private worker: Worker<EndpointJob> | undefined;
  private readonly connection: ConnectionOptions;
  private readonly backend: BackendFactory | undefined;
  private readonly complain: (error: unknown) => void;
  private closing = false;

  constructor(
    private readonly name: string,
    { redisUrl, database, logger }: Pick<Context, 'redisUrl' | 'database' | 'logger'>,
  ) {
    // The queue is disposable, so its commits need not wait for the disk.
    const postgres = {
      connectionString: database.url,
      migrate: true,
      max: 4,
      options: '-c synchronous_commit=off',
    };
    // Giving up at the close fails the commands that wait for a Redis that is away, so that the process can end.
    const retryStrategy = (tries: number) => (this.closing ? null : Math.min(tries * 100, 1000));
    const redis = { url: redisUrl, retryStrategy };
    this.connection = redisUrl ? redis : postgres;
    this.backend = redisUrl ? undefined : (postgresBackend as unknown as BackendFactory);
    this.complain = complainer(logger, 'the job queue is in trouble; collection goes on when it is back');
    this.queue = new Queue(
      name,
      {
        connection: this.connection,
        streams: { events: { maxLen: 100 } },
        defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      },
      this.backend as undefined,
    );
    this.queue.on('error', this.complain);
  }

  async ready(): Promise<void> {
    await this.queue.waitUntilReady();
  }

  /** A job is left out while one for the same endpoint, with the same tag and priority, is waiting or running. */
  async add(jobs: readonly EndpointJob[], tag: string): Promise<void> {
    if (jobs.length === 0) return;
    const idOf = ({ endpoint, priority }: EndpointJob) =>
      `${tag}-${priority}-${createHash('sha256').update(endpoint).digest('hex').slice(0, 24)}`;
    await this.queue.addBulk(
      jobs.map((data) => ({ name: 'read', data, opts: { jobId: idOf(data), priority: data.priority } })),
    );
  }

  /** When `handle` gives true, the endpoint goes to the back of the queue at once, without waiting for the dispatcher. */
  work(concurrency: number, handle: (endpoint: string) => Promise<boolean>): void {
    this.worker = new Worker<EndpointJob>(
      this.name,
      async ({ id, data: { endpoint } }) => {
        if (!(await handle(endpoint))) return;
        // The running job still holds its id, so two tags take turns.
        const tag = id?.startsWith('again-') ? 'anew' : 'again';
        this.add([{ endpoint, priority: PRIORITY.healthy }], tag).catch(this.complain);
      },
      {
        connection: this.connection,
        concurrency,
        lockDuration: LOCK_MS,
        stalledInterval: STALLED_CHECK_MS,
        runRetryDelay: 500,
        drainDelay: 1,
      },
      this.backend as undefined,
    );
    this.worker.on('error', this.complain);
  }

  async close(): Promise<void> {
    this.closing = true;
    // An orderly close can wait for ever on a Redis that is away. A job left active only counts as stalled.
    await this.worker?.close(this.backend === undefined);
    await this.queue.close();
  }
}
