/** One open transport, and the carrying out of a session's steps on it. */
import type { Exchange, ReaderSession, Step } from '@app/flag';
import { type Endpoint, formatEndpoint } from './endpoint.js';
import { openRfc2217 } from './rfc2217.js';
import { SerialTransport } from './serial.js';
import { openTcp } from './tcp.js';
import type { TraceSink } from './trace.js';
import type { OpenOptions, Transport, TransportListener } from './transport.js';

export class Connection implements TransportListener {
  /** Where bytes go. Between sessions they are dropped. */
  session: ReaderSession | undefined;
  isOpen = true;
  private transport: Transport | undefined;
  private baud = 0;
  private waiting: { readonly step: Step & { untilMs: number }; readonly resume: () => void } | undefined;
  /** One timer serves all waits: it is set anew only when it would fire too late, or has fired too early. */
  private timer: NodeJS.Timeout | undefined;
  private timerDueMs = Infinity;

  private constructor(private readonly tracer: TraceSink | undefined) {}

  static async open(endpoint: Endpoint, options: OpenOptions, tracer?: TraceSink): Promise<Connection> {
    const connection = new Connection(tracer);
    if (endpoint.kind === 'serial') {
      connection.transport = new SerialTransport(endpoint, connection);
    } else {
      const open = endpoint.kind === 'tcp' ? openTcp : openRfc2217;
      connection.transport = await open(endpoint, connection, options);
      tracer?.note(`connected to ${formatEndpoint(endpoint)}`);
    }
    return connection;
  }

  /** Steps run straight from the arrival of bytes, with no promise between one message and the next. */
  run<Result>(exchange: Exchange<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const advance = (failure?: Error) => {
        try {
          let next = failure ? exchange.throw(failure) : exchange.next();
          while (!next.done) {
            if (!this.perform(next.value, advance)) return;
            next = exchange.next();
          }
          resolve(next.value);
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
        }
      };
      advance();
    });
  }

  data(bytes: Buffer): void {
    this.tracer?.received(bytes);
    this.session?.receive(bytes);
    if (this.waiting?.step.kind === 'listen') this.wake();
  }

  closed(): void {
    if (this.isOpen) this.tracer?.note('closed by the other end');
    this.stop();
  }

  async close(): Promise<void> {
    this.tracer?.flush?.();
    this.stop();
    await this.transport?.close();
  }

  /** True if the step is done; otherwise `resume` is called when it is. */
  private perform(step: Step, resume: (failure?: Error) => void): boolean {
    if (!this.isOpen) {
      this.session?.lineClosed();
    } else if (step.kind === 'send') {
      this.tracer?.sent(step.bytes);
      this.transport?.write(step.bytes);
    } else if (step.kind === 'set-baud') {
      this.configure(step.baud).then(() => resume(), resume);
      return false;
    } else {
      this.waiting = { step, resume };
      if (step.untilMs < this.timerDueMs) this.setTimer(step.untilMs);
      return false;
    }
    return true;
  }

  private async configure(baud: number): Promise<void> {
    const parityBit = this.session?.target.dialect.parityBit ?? false;
    await this.transport?.configure({ baud, parityBit });
    if (!this.isOpen) await this.transport?.close();
    else if (baud !== this.baud) this.tracer?.note(`${baud} Bd, ${parityBit ? '8N1' : '7E1'}`);
    this.baud = baud;
  }

  private setTimer(dueMs: number): void {
    clearTimeout(this.timer);
    this.timerDueMs = dueMs;
    // In a busy process timers run before sockets are read. A reply that is already there is no timeout.
    this.timer = setTimeout(
      () => setImmediate(() => this.onTimer()),
      Math.max(1, Math.ceil(dueMs - performance.now())),
    );
  }

  private onTimer(): void {
    const untilMs = this.waiting?.step.untilMs;
    const dueMs = this.timerDueMs;
    this.timerDueMs = Infinity;
    if (untilMs === undefined) return;
    if (untilMs <= Math.min(dueMs, performance.now())) this.wake();
    else this.setTimer(untilMs);
  }

  private wake(): void {
    const { waiting } = this;
    this.waiting = undefined;
    waiting?.resume();
  }

  private stop(): void {
    this.isOpen = false;
    clearTimeout(this.timer);
    this.session?.lineClosed();
    this.wake();
  }
}
