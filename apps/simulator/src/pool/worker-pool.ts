/** The worker threads. Gateway g belongs to worker g mod n; a worker that dies is started again from the image. */
import { setTimeout as delay } from 'node:timers/promises';
import type { QueryArguments, QueryName, QueryResult } from '../shard/queries.js';
import type { FleetImage, Update } from './protocol.js';
import { WorkerHandle, type WorkerListener, workerDown } from './worker-handle.js';

export interface PoolOptions extends WorkerListener {
  readonly size: number;
  readonly host: string;
  /** By gateway; 0 takes a free one. */
  readonly ports: readonly number[];
  readonly journalPath: string | undefined;
  image(): FleetImage;
}

const RESTART_PAUSE_MS = 1000;
const CLOSE_GRACE_MS = 2000;

export class WorkerPool {
  /** By gateway, once started. A restarted worker takes the same ones again. */
  readonly ports: number[];
  readonly workers: WorkerHandle[] = [];
  restarts = 0;
  /** Starts and changes take turns, so that no worker misses a change or gets it twice. */
  private turn: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(private readonly options: PoolOptions) {
    this.ports = [...options.ports];
  }

  async start(): Promise<void> {
    const starts = Array.from({ length: this.options.size }, (_, slot) => this.startWorker(slot));
    await Promise.allSettled(starts);
    await Promise.all(starts);
  }

  checkHealth(): void {
    if (!this.workers.every((worker) => worker.alive)) throw workerDown();
  }

  slotOf(gateway: number): number {
    return gateway % this.options.size;
  }

  query<Name extends QueryName>(
    slot: number,
    name: Name,
    ...args: QueryArguments<Name>
  ): Promise<QueryResult<Name>> {
    const worker = this.workers[slot] as WorkerHandle;
    return worker.request({ type: 'query', name, args }) as Promise<QueryResult<Name>>;
  }

  /**
   * Holds every worker, and lets them go on with the update that `decide` gives.
   * @param decide gets the latest instant that any worker has seen; if it throws, nothing changes
   */
  update<Result extends Update>(decide: (seenMs: number) => Result): Promise<Result> {
    return this.inTurn(async () => {
      const holds = await Promise.allSettled(this.workers.map((worker) => worker.request({ type: 'hold' })));
      const seenMs = Math.max(
        ...holds.map((hold) => (hold.status === 'fulfilled' ? Number(hold.value) : -Infinity)),
      );
      let update: Update = { nowMs: seenMs };
      try {
        return (update = decide(seenMs));
      } finally {
        for (const worker of this.workers) worker.release(update);
      }
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.turn;
    const closing = Promise.allSettled(this.workers.map((worker) => worker.request({ type: 'close' })));
    await Promise.race([closing, delay(CLOSE_GRACE_MS, undefined, { ref: false })]);
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private async startWorker(slot: number): Promise<void> {
    const { host, journalPath } = this.options;
    const ports = new Map([...this.ports.entries()].filter(([gateway]) => this.slotOf(gateway) === slot));
    const setup = { image: this.options.image(), host, ports, journalPath };
    const worker = (this.workers[slot] = new WorkerHandle(setup, this.options));
    try {
      const bound = (await worker.request({ type: 'listen' })) as Map<number, number>;
      for (const [gateway, port] of bound) this.ports[gateway] = port;
    } catch (error) {
      await worker.terminate();
      throw error;
    }
    void worker.ended.then((cause) => this.restart(slot, cause));
  }

  private async restart(slot: number, cause: unknown): Promise<void> {
    if (this.closed) return;
    this.options.logger.error({ err: cause, worker: slot }, 'a worker has stopped, and is started again');
    try {
      await this.inTurn(async () => {
        if (!this.closed) await this.startWorker(slot);
      });
      this.restarts++;
    } catch (error) {
      await delay(RESTART_PAUSE_MS, undefined, { ref: false });
      void this.restart(slot, error);
    }
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }
}
