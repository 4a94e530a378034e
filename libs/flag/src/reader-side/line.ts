/**
 * The reader's end of the line, without I/O. A session is a generator of steps, which a driver carries out.
 * This file holds the timing rules and the limits of every wait.
 */
import { formatDuration } from '@app/core';
import { type Dialect, FlagError, type FlagErrorCode, type Readout } from '../data/index.js';
import { addParity, MODE_D_BAUD, OPENING_BAUD, wireTimeMs } from '../wire/index.js';
import { Scanner } from './scanner.js';

export type Step =
  | { readonly kind: 'send'; readonly bytes: Buffer }
  | { readonly kind: 'set-baud'; readonly baud: number }
  /** Go on at `untilMs`. */
  | { readonly kind: 'pause'; readonly untilMs: number }
  /** Go on at `untilMs`, or as soon as bytes come or the line closes. */
  | { readonly kind: 'listen'; readonly untilMs: number };

export type Exchange<Result> = Generator<Step, Result, void>;

export interface LineOptions {
  /** Milliseconds that never run backwards. */
  readonly now: () => number;
  /** The reader sets the rate and keeps the wire's timing: true of a serial port and RFC 2217, not of raw TCP. */
  readonly serial: boolean;
}

/** The most that one answer may hold, with all its blocks and any noise before it. */
export const MAX_ANSWER_BYTES = 4 * 1024 * 1024;
/** How many timeouts an answer may fall behind the dialect's slowest pace. */
const GRACE_TIMEOUTS = 5;

export class Line {
  readonly scanner: Scanner;
  readonly openingBaud: number;
  /** The meter's minimum reaction time; its identification may lower it. */
  reactionMs = 200;
  /** Bytes since the session began. */
  received = 0;
  closed = false;
  private baud: number;
  private sentUntilMs = 0;
  private heardAtMs = 0;
  private answer = { startMs: 0, received: 0, limitMs: 0 };
  private block = { startMs: 0, received: 0 };

  constructor(
    readonly dialect: Dialect,
    private readonly options: LineOptions,
  ) {
    this.scanner = new Scanner(dialect.checksum);
    this.baud = this.openingBaud = dialect.baud ?? (dialect.mode === 'D' ? MODE_D_BAUD : OPENING_BAUD);
  }

  /** Bytes since the answer in hand was asked for. */
  get answerBytes(): number {
    return this.received - this.answer.received;
  }

  receive(bytes: Buffer): void {
    this.received += bytes.length;
    this.heardAtMs = this.options.now();
    if (this.scanner.held <= MAX_ANSWER_BYTES) this.scanner.push(bytes);
  }

  *send(bytes: Buffer): Exchange<void> {
    const { serial, now } = this.options;
    const reactionMs = this.dialect.reactionMs ?? (serial ? this.reactionMs : 0);
    if (reactionMs > 0)
      yield { kind: 'pause', untilMs: Math.max(this.heardAtMs, this.sentUntilMs) + reactionMs };
    yield { kind: 'send', bytes: this.dialect.parityBit ? addParity(bytes) : bytes };
    this.sentUntilMs = now() + (serial ? wireTimeMs(bytes.length, this.baud) : 0);
    this.block = { startMs: this.sentUntilMs, received: this.received };
  }

  /** Waits from the time when `characters` just sent have left the line, which over raw TCP is beyond a bridge. */
  *pause(characters: number, durationMs: number): Exchange<void> {
    yield { kind: 'pause', untilMs: this.options.now() + wireTimeMs(characters, this.baud) + durationMs };
  }

  /** Changes the rate once our last bit has left. Adapters report that too early, so it is calculated. */
  *setBaud(baud: number, delayMs = 0): Exchange<void> {
    if (!this.options.serial) return;
    if (baud !== this.baud)
      yield { kind: 'pause', untilMs: Math.max(this.sentUntilMs, this.options.now()) + delayMs };
    yield { kind: 'set-baud', baud };
    this.baud = baud;
  }

  /** Lets our last message leave before the line passes to another session. */
  *drain(): Exchange<void> {
    if (this.options.serial) yield { kind: 'pause', untilMs: this.sentUntilMs + this.reactionMs };
  }

  /** Starts the count of time and bytes for one answer. */
  expect(limitMs = this.dialect.answerTimeoutMs): void {
    const startMs = Math.max(this.options.now(), this.sentUntilMs);
    const received = this.received - this.scanner.held;
    this.answer = { startMs, received, limitMs };
    this.block = { startMs, received };
  }

  /** Waits for more of the answer; false after silence, or once the line has closed. */
  *hear(silenceMs = this.dialect.timeoutMs): Exchange<boolean> {
    const nowMs = this.options.now();
    this.checkLimits(nowMs, silenceMs);
    if (this.closed) return false;
    const before = this.received;
    yield { kind: 'listen', untilMs: Math.max(nowMs, this.sentUntilMs) + silenceMs };
    return this.received > before;
  }

  /** How long a meter may take over the ETX that would follow a `!`. */
  get lingerMs(): number {
    return Math.min(this.dialect.timeoutMs, 200 + wireTimeMs(3, this.baud));
  }

  /** The longest wait for a short message, however much else arrives. */
  get graceMs(): number {
    return GRACE_TIMEOUTS * this.dialect.timeoutMs;
  }

  /** The failure for a message that did not come, unless the closing of the line explains it. */
  missing(what: string, code: FlagErrorCode, message: string, rejected?: Readout): FlagError {
    const closed = `the connection closed before the end of ${what}. Read again; if it stays so, see whether another reader holds the gateway`;
    return new FlagError(this.closed ? 'disconnected' : code, this.closed ? closed : message, { rejected });
  }

  private checkLimits(nowMs: number, silenceMs: number): void {
    if (this.answerBytes > MAX_ANSWER_BYTES || this.scanner.held > MAX_ANSWER_BYTES) {
      throw new FlagError(
        'too-large',
        'the answer passed the limit of 4 MiB without ending. Ask for a shorter range, or check that the endpoint is a meter',
      );
    }
    if (nowMs - this.answer.startMs > this.answer.limitMs) {
      throw new FlagError(
        'too-slow',
        `bytes kept coming for ${formatDuration(this.answer.limitMs)} without completing an answer. Check the baud rate and that the endpoint is a meter, or raise the dialect's timeoutMs and answerTimeoutMs`,
      );
    }
    const { minBytesPerSecond } = this.dialect;
    const earnedMs = ((this.received - this.block.received) * 1000) / minBytesPerSecond;
    if (nowMs - this.block.startMs > earnedMs + Math.max(this.graceMs, silenceMs)) {
      throw new FlagError(
        'too-slow',
        `the answer drips in at under ${minBytesPerSecond} bytes a second. Check the link, or lower the dialect's minBytesPerSecond`,
      );
    }
  }
}
