/**
 * Lets a meter's messages out as their bytes fall due. No byte leaves early, and the first and last of a message
 * leave on time. Those between go in slices, which grow with the number of lines that are sending.
 */
import type { Transmission } from '@app/flag';

const MIN_SLICE_MS = 20;
/** Half of the 1.5 s that a reader allows between characters. */
const MAX_SLICE_MS = 750;
/** Keeps a thread to about 5,000 slices a second. */
const SLICE_MS_PER_LINE = 0.2;

/** The outboxes of this thread that hold bytes not yet due. */
let linesSending = 0;

export class Outbox {
  /** The bytes not yet written. */
  size = 0;
  /** When `flush` has more to do. */
  dueMs = Infinity;
  private queue: Transmission[] = [];
  /** How much of the first message has been written. */
  private sent = 0;

  constructor(private readonly write: (bytes: Buffer, baud: number, nowMs: number) => void) {}

  get empty(): boolean {
    return this.queue.length === 0;
  }

  /** The rate of the next message. */
  get baud(): number | undefined {
    return this.queue[0]?.baud;
  }

  add(messages: readonly Transmission[]): void {
    for (const message of messages) {
      this.queue.push(message);
      this.size += message.bytes.length;
    }
  }

  /** Writes what is due. Stops at a message that asks for a hang-up, and says so. */
  flush(nowMs: number): Transmission['hangUp'] {
    for (let message = this.queue[0]; message; message = this.queue[0]) {
      if (nowMs < message.endMs) {
        this.writeSlice(message, nowMs);
        return undefined;
      }
      this.writeUpTo(message, message.bytes.length, nowMs);
      this.queue.shift();
      this.sent = 0;
      if (message.hangUp) return message.hangUp;
    }
    this.waitUntil(Infinity);
    return undefined;
  }

  clear(): void {
    this.queue = [];
    this.size = 0;
    this.sent = 0;
    this.waitUntil(Infinity);
  }

  private writeSlice(message: Transmission, nowMs: number): void {
    const { bytes, startMs, endMs } = message;
    const byteMs = (endMs - startMs) / Math.max(1, bytes.length);
    if (nowMs > startMs) {
      this.writeUpTo(message, Math.min(Math.floor((nowMs - startMs) / byteMs), bytes.length - 1), nowMs);
    }
    const nextByteMs = startMs + (this.sent + 1) * byteMs;
    const sliceMs = Math.min(Math.max(linesSending * SLICE_MS_PER_LINE, MIN_SLICE_MS), MAX_SLICE_MS);
    this.waitUntil(Math.min(endMs, this.sent === 0 ? nextByteMs : Math.max(nextByteMs, nowMs + sliceMs)));
  }

  private writeUpTo({ bytes, baud }: Transmission, end: number, nowMs: number): void {
    if (end <= this.sent) return;
    const part = end - this.sent === bytes.length ? bytes : bytes.subarray(this.sent, end);
    this.size -= part.length;
    this.sent = end;
    this.write(part, baud, nowMs);
  }

  private waitUntil(dueMs: number): void {
    linesSending += Number(dueMs !== Infinity) - Number(this.dueMs !== Infinity);
    this.dueMs = dueMs;
  }
}
