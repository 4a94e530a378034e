/** Runs the reader's session machine against a script, on a clock that only moves when the reader waits. */
import type { z } from 'zod';
import { Zone } from '@app/core';
import { dialectSchema, FlagError } from '../../data/index.js';
import type { Exchange } from '../line.js';
import { ReaderSession } from '../session.js';

/** Text to send; a number of milliseconds to wait; or the end of the connection. */
export type Part = string | number | typeof HANG_UP;
export const HANG_UP = Symbol('hang up');

export interface Setup {
  /** What the meter does on each message of the reader, in turn. After the last it is silent. */
  replies?: (string | Iterable<Part>)[];
  /** What it sends unasked. */
  pushes?: Iterable<Part>;
  dialect?: z.input<typeof dialectSchema>;
  address?: string;
  password?: string;
  zone?: string;
  serial?: boolean;
  overdue?: string[];
  /** The size of each next chunk; by default a text arrives whole. */
  chunkSize?: () => number;
}

/** A session that takes more steps than this hangs. */
const MAX_STEPS = 2_000_000;

export class ScriptedMeter {
  readonly session: ReaderSession;
  readonly sent: string[] = [];
  /** Messages and changes of rate, each with its time. */
  readonly log: [number, string | number][] = [];
  readonly warnings: string[] = [];
  nowMs = 0;
  private readonly sources: Iterator<Part>[] = [];
  private pending = '';
  private dueMs = 0;

  constructor(private readonly setup: Setup) {
    const { address = '', password, zone = 'UTC', serial = false, overdue } = setup;
    const target = {
      address,
      password,
      zone: Zone.of(zone),
      dialect: dialectSchema.parse(setup.dialect ?? {}),
    };
    const warn = (message: string) => void this.warnings.push(message);
    this.session = new ReaderSession(target, { now: () => this.nowMs, serial, overdue, warn });
    if (setup.pushes) this.sources.push(setup.pushes[Symbol.iterator]());
  }

  run<Result>(exchange: Exchange<Result>): Result {
    for (let count = 0; count < MAX_STEPS; count++) {
      const { done, value } = exchange.next();
      if (done) return value;
      if (value.kind === 'send') this.hear(value.bytes.toString('latin1'));
      else if (value.kind === 'set-baud') this.log.push([Math.round(this.nowMs), value.baud]);
      else this.wait(value.untilMs, value.kind === 'listen');
    }
    throw new Error('the session hangs');
  }

  private hear(message: string): void {
    const reply = this.setup.replies?.[this.sent.length] ?? [];
    this.sent.push(message);
    this.log.push([Math.round(this.nowMs), message]);
    if (this.sources.length === 0) this.dueMs = this.nowMs;
    this.sources.push((typeof reply === 'string' ? [reply] : reply)[Symbol.iterator]());
  }

  private wait(untilMs: number, listening: boolean): void {
    while (this.dueMs <= untilMs && (this.pending !== '' || this.sources.length > 0)) {
      this.nowMs = Math.max(this.nowMs, this.dueMs);
      if (this.deliver() && listening) return;
    }
    this.nowMs = Math.max(this.nowMs, untilMs);
  }

  /** Takes the script one step on; true if the reader notices. */
  private deliver(): boolean {
    if (this.pending !== '') {
      const size = this.setup.chunkSize?.() ?? this.pending.length;
      this.session.receive(Buffer.from(this.pending.slice(0, size), 'latin1'));
      this.pending = this.pending.slice(size);
      return true;
    }
    const next = this.sources[0]?.next();
    if (!next || next.done) this.sources.shift();
    else if (typeof next.value === 'string') this.pending = next.value;
    else if (typeof next.value === 'number') this.dueMs = this.nowMs + next.value;
    else this.session.lineClosed();
    return next?.value === HANG_UP;
  }
}

/** The FlagError that the action throws. Success, or any other error, fails the test. */
export function failureOf(action: () => unknown): FlagError {
  try {
    action();
  } catch (error) {
    if (error instanceof FlagError) return error;
    throw error;
  }
  throw new Error('expected a FlagError');
}
