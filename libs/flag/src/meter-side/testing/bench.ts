/** One meter on a line, with a clock that the test moves. */
import { z } from 'zod';
import { LINE_FAULT_SHAPES, type LineFault, type LineFaultKind } from '../faults/shapes.js';
import type { LineDevice, Transmission } from '../line-device.js';
import { openMeter } from '../open-meter.js';
import { lineSettingsSchema } from '../settings.js';
import { FakeMeter } from './fake-meter.js';
import { REQUEST, SELECT_PROGRAMMING } from './messages.js';

export type LineInput = z.input<typeof lineSettingsSchema>;

/** A fault as a scenario would give it, with its defaults filled in. */
export function fault(kind: LineFaultKind, parameters: object = {}): LineFault {
  return { kind, ...z.strictObject(LINE_FAULT_SHAPES[kind]).parse(parameters) } as LineFault;
}

export class Bench {
  readonly meter = new FakeMeter();
  readonly device: LineDevice;
  readonly fired: string[] = [];
  /** All that the meter has sent. */
  readonly sent: Transmission[] = [];
  nowMs = 0;

  constructor(line: LineInput = {}, faults: LineFault[] = [], faultKey = 1) {
    this.device = openMeter({
      application: this.meter,
      line: lineSettingsSchema.parse(line),
      faults,
      faultKey,
      onFired: ({ kind }) => this.fired.push(kind),
    });
  }

  /** Gives the meter's reply. */
  say(text: string): string {
    return this.record(this.device.receive(Buffer.from(text, 'latin1'), this.nowMs));
  }

  /** Lets time pass, and gives what the meter sent meanwhile. */
  wait(durationMs: number): string {
    const untilMs = this.nowMs + durationMs;
    let text = '';
    for (let dueMs = this.device.deadlineMs; dueMs !== undefined && dueMs <= untilMs;) {
      this.nowMs = Math.max(this.nowMs, dueMs);
      text += this.record(this.device.expire(this.nowMs));
      if (this.device.deadlineMs === dueMs) throw new Error('the device let its deadline stand');
      dueMs = this.device.deadlineMs;
    }
    this.nowMs = untilMs;
    return text;
  }

  programming(): this {
    this.say(REQUEST + SELECT_PROGRAMMING);
    return this;
  }

  get bauds(): number[] {
    return this.sent.map(({ baud }) => baud);
  }

  /** The start and end of each message, to the millisecond. */
  get times(): number[][] {
    return this.sent.map(({ startMs, endMs }) => [Math.round(startMs), Math.round(endMs)]);
  }

  private record(messages: Transmission[]): string {
    this.sent.push(...messages);
    return messages.map(({ bytes }) => bytes.toString('latin1')).join('');
  }
}
