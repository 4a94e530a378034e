/** Keeps the time of one half-duplex line: each message takes its turn, and its characters take their time. */
import { wireTimeMs } from '../wire/index.js';
import type { Transmission } from './line-device.js';
import type { LineSettings } from './settings.js';

export class LineClock {
  /** When the latest message, in either direction, has passed. */
  freeMs = 0;
  private readonly paced: boolean;

  constructor(private readonly line: LineSettings) {
    this.paced = line.timing === 'standard';
  }

  /** A reader's message, which came between `startMs` and `wallMs`. TCP brings it sooner than the line could. */
  hear(length: number, baud: number, startMs: number, wallMs: number): void {
    const endMs = this.paced ? Math.max(this.freeMs, startMs) + wireTimeMs(length, baud) : wallMs;
    this.freeMs = Math.max(endMs, wallMs);
  }

  /** A message that answers the one before it, and so waits for the reaction time. */
  reply(bytes: Buffer, baud: number): Transmission {
    return this.send(bytes, baud, this.paced ? this.freeMs + this.line.reaction : this.freeMs);
  }

  /** A message that leaves as soon after `wallMs` as the line is free. */
  send(bytes: Buffer, baud: number, wallMs: number): Transmission {
    const startMs = Math.max(this.freeMs, wallMs);
    this.freeMs = this.paced ? startMs + wireTimeMs(bytes.length, baud) : startMs;
    return { bytes, baud, startMs, endMs: this.freeMs };
  }
}
