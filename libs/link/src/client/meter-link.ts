/** One line to meters, kept open, on which sessions run one after another. */
import { codeOf } from '@app/core';
import { FlagError, type MeterTarget, ReaderSession, type Readout } from '@app/flag';
import { Connection } from './connection.js';
import type { Endpoint } from './endpoint.js';
import { type ProgrammingSession, programmingSession } from './programming.js';
import { type TraceEvent, Tracer, type TraceSink } from './trace.js';
import { TraceLog } from './trace-log.js';

export interface MeterLinkOptions {
  /** 10 s unless set. */
  readonly connectTimeoutMs?: number | undefined;
  /** Awaited before each new connection, such as to limit their rate. */
  readonly beforeConnect?: (() => Promise<void>) | undefined;
  /** Hears each line of the exchange as it passes. */
  readonly trace?: ((event: TraceEvent) => void) | undefined;
  /** In place of `trace`: keeps the last 16 KiB for `takeTrace`, at next to no cost. */
  readonly keepTrace?: boolean | undefined;
  /** Hears of trouble that a session overcame. */
  readonly warn?: ((message: string) => void) | undefined;
}

type Work<Result> = (connection: Connection, session: ReaderSession) => Promise<Result>;

const CONNECT_TIMEOUT_MS = 10_000;
/** A meter goes idle by itself after 120 s at most, so a reply cannot be later than that. */
const OVERDUE_MS = 120_000;
const MAX_OVERDUE = 16;
const now = () => performance.now();

/**
 * It connects when first used, and again whenever it must. A session that was abandoned half-way takes its
 * connection with it, so that its late bytes reach no other. As a bridge may pass them on to the next
 * connection, later sessions also refuse answers that name that meter.
 */
export class MeterLink {
  private readonly log: TraceLog | undefined;
  private readonly tracer: TraceSink | undefined;
  private readonly closing = new AbortController();
  private connection: Connection | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private overdue: string[] = [];
  private overdueUntilMs = 0;

  constructor(
    readonly endpoint: Endpoint,
    private readonly options: MeterLinkOptions = {},
  ) {
    this.log = options.keepTrace ? new TraceLog() : undefined;
    this.tracer = options.trace ? new Tracer(options.trace) : this.log;
  }

  /** A readout whose check is `ok`, or `none` where the dialect allows that. */
  readout(target: MeterTarget): Promise<Readout> {
    return this.enqueue(target, (connection, session) => connection.run(session.readout()));
  }

  /** Enters programming mode, gives the password, does the work, and always ends with a break. */
  program<Result>(
    target: MeterTarget,
    work: (session: ProgrammingSession) => Promise<Result>,
  ): Promise<Result> {
    return this.enqueue(target, async (connection, session) => {
      await connection.run(session.enter());
      return work(programmingSession(connection, session));
    });
  }

  /** With `keepTrace`: the exchange since the last take or clear, with passwords masked. */
  takeTrace(): TraceEvent[] {
    return this.log?.take() ?? [];
  }

  clearTrace(): void {
    this.log?.clear();
  }

  /** Ends the link for good. Sessions that are running or waiting fail as `disconnected`. */
  async close(): Promise<void> {
    this.closing.abort();
    await this.connection?.close();
  }

  private enqueue<Result>(target: MeterTarget, work: Work<Result>): Promise<Result> {
    const result = this.queue.then(() => this.attempt(target, work));
    this.queue = result.then(ignore, ignore);
    return result;
  }

  private async attempt<Result>(target: MeterTarget, work: Work<Result>): Promise<Result> {
    if (this.overdue.length > 0 && now() > this.overdueUntilMs) this.overdue = [];
    const { overdue, endpoint, options } = this;
    const session = new ReaderSession(target, {
      now,
      serial: endpoint.kind !== 'tcp',
      overdue,
      warn: options.warn,
    });
    const kept = this.connection?.isOpen ? this.connection : undefined;
    const connection = kept ?? (await this.connect());
    connection.session = session;
    try {
      return await work(connection, session);
    } catch (error) {
      // Gateways drop idle connections, and some do so after each session. That is no failure of this meter.
      const stale = kept && codeOf(error) === 'disconnected' && session.identification === '';
      if (!stale) throw error;
    } finally {
      await connection.run(session.leave());
      connection.session = undefined;
      this.tracer?.flush?.();
      if (!session.inStep) await this.abandon(connection, target.address);
    }
    return this.attempt(target, work);
  }

  private async connect(): Promise<Connection> {
    const { signal } = this.closing;
    await this.connection?.close();
    if (!signal.aborted) await this.options.beforeConnect?.();
    const timeoutMs = this.options.connectTimeoutMs ?? CONNECT_TIMEOUT_MS;
    if (!signal.aborted)
      this.connection = await Connection.open(this.endpoint, { timeoutMs, signal }, this.tracer);
    if (this.connection && !this.closing.signal.aborted) return this.connection;
    await this.connection?.close();
    throw new FlagError('disconnected', 'the link was closed before the session began');
  }

  private abandon(connection: Connection, address: string): Promise<void> {
    this.overdue = [address, ...this.overdue.filter((other) => other !== address)].slice(0, MAX_OVERDUE);
    this.overdueUntilMs = now() + OVERDUE_MS;
    return connection.close();
  }
}

function ignore(): void {
  // The caller of a session hears of its result; the queue only waits for it.
}
