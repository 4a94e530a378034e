/** One life of one worker thread, as the main thread sees it. */
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { FlagfleetError, InputError } from '@app/core';
import type { Logger } from '@app/server';
import type { MeterNote } from '../state/journal.js';
import type { FromWorker, Request, ToWorker, Update, WorkerSetup } from './protocol.js';

/** A thread runs JavaScript, so tests of the TypeScript source use the built one. */
const WORKER_URL = import.meta.url.endsWith('.ts')
  ? new URL('../../../../dist/apps/simulator/src/pool/fleet.worker.js', import.meta.url)
  : new URL('./fleet.worker.js', import.meta.url);

export interface WorkerListener {
  readonly logger: Logger;
  onNotes(notes: MeterNote[]): void;
}

export class WorkerHandle {
  /** Settles when the thread has ended, with the error that ended it, if any. */
  readonly ended: Promise<unknown>;
  alive = true;
  private readonly thread: Worker;
  private readonly updates: MessagePort;
  private readonly gate = new Int32Array(new SharedArrayBuffer(4));
  private readonly waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  private lastId = 0;

  constructor(setup: Omit<WorkerSetup, 'updates' | 'gate'>, listener: WorkerListener) {
    const { port1, port2 } = new MessageChannel();
    const workerData: WorkerSetup = { ...setup, updates: port2, gate: this.gate };
    this.updates = port1;
    this.thread = new Worker(WORKER_URL, { workerData, transferList: [port2], execArgv: [] });
    this.thread.on('message', (message: FromWorker) => {
      if (message.type === 'notes') listener.onNotes(message.notes);
      else if (message.type === 'warning') listener.logger.warn(message.message);
      else this.settle(message);
    });
    this.ended = new Promise((resolve) => {
      let cause: unknown;
      this.thread.on('error', (error) => (cause = error));
      this.thread.once('exit', () => {
        this.alive = false;
        for (const waiter of this.waiting.values()) waiter.reject(workerDown(cause));
        resolve(cause);
      });
    });
  }

  request(request: Request): Promise<unknown> {
    if (!this.alive) return Promise.reject(workerDown());
    const id = ++this.lastId;
    this.thread.postMessage({ ...request, id } satisfies ToWorker);
    return new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
  }

  /** Lets a held worker go on. */
  release(update: Update): void {
    this.updates.postMessage(update);
    Atomics.store(this.gate, 0, 1);
    Atomics.notify(this.gate, 0);
  }

  /** Wall time spent working and waiting. */
  get busyness(): { activeMs: number; idleMs: number } {
    const { active, idle } = this.thread.performance.eventLoopUtilization();
    return { activeMs: Math.round(active), idleMs: Math.round(idle) };
  }

  async terminate(): Promise<void> {
    await this.thread.terminate();
  }

  private settle(message: Extract<FromWorker, { id: number }>): void {
    const waiter = this.waiting.get(message.id);
    this.waiting.delete(message.id);
    if (message.type === 'result') waiter?.resolve(message.value);
    else
      waiter?.reject(
        message.inputCode ? new InputError(message.inputCode, message.error.message) : message.error,
      );
  }
}

export function workerDown(cause?: unknown): FlagfleetError {
  const reason = cause instanceof Error ? ` (${cause.message})` : '';
  return new FlagfleetError('worker-down', `a simulator worker has stopped${reason}; try again shortly`, {
    cause,
  });
}
