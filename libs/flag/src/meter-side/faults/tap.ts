/** Puts a fault between a device and its line. The device inside never knows. */
import type { LineDevice, Transmission } from '../line-device.js';

export interface TapHooks {
  /** Changes what the device hears. */
  hear?(bytes: Buffer): Buffer;
  /** Replaces a message that the device sends. */
  say?(message: Transmission): Transmission[];
  /** Whether the latest data left in a state that no reader can use. */
  spoiled?(): boolean;
}

export class Tap implements LineDevice {
  private freeMs = 0;
  /** How far the hooks have put the line behind the device. Its timers wait as long, to give the reader its due. */
  private lagMs = 0;
  private hungUp = false;

  constructor(
    private readonly inner: LineDevice,
    private readonly hooks: TapHooks,
  ) {}

  get idle(): boolean {
    return this.hungUp || this.inner.idle;
  }

  get baud(): number {
    return this.inner.baud;
  }

  get complete(): boolean {
    return !this.hungUp && this.inner.complete && !this.hooks.spoiled?.();
  }

  get deadlineMs(): number | undefined {
    const deadlineMs = this.hungUp ? undefined : this.inner.deadlineMs;
    return deadlineMs === undefined ? undefined : deadlineMs + this.lagMs;
  }

  receive(bytes: Buffer, wallMs: number): Transmission[] {
    if (this.hungUp) return [];
    return this.pass(this.inner.receive(this.hooks.hear?.(bytes) ?? bytes, wallMs));
  }

  expire(wallMs: number): Transmission[] {
    return wallMs < (this.deadlineMs ?? Infinity) ? [] : this.pass(this.inner.expire(wallMs));
  }

  private pass(messages: Transmission[]): Transmission[] {
    const out: Transmission[] = [];
    for (const message of messages) {
      const inTurn = delayed(message, Math.max(0, this.freeMs - message.startMs));
      for (const sent of this.hooks.say?.(inTurn) ?? [inTurn]) {
        out.push(sent);
        this.freeMs = sent.endMs;
        this.hungUp = sent.hangUp !== undefined;
      }
      this.lagMs = Math.max(0, this.freeMs - message.endMs);
      if (this.hungUp) break;
    }
    return out;
  }
}

export function delayed(message: Transmission, delayMs: number): Transmission {
  return { ...message, startMs: message.startMs + delayMs, endMs: message.endMs + delayMs };
}

/** Bytes `from` to `to` of a message, at the times when they were due. A hang-up stays with the last byte. */
export function portion(message: Transmission, from: number, to: number): Transmission {
  const { bytes, baud, startMs, endMs } = message;
  const timeOf = (at: number) =>
    Math.min(endMs, startMs + ((endMs - startMs) * at) / Math.max(1, bytes.length));
  const part = { bytes: bytes.subarray(from, to), baud, startMs: timeOf(from), endMs: timeOf(to) };
  return to === bytes.length ? { ...message, ...part } : part;
}
