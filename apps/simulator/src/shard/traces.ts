/** The recent messages of the meters that someone is watching. */
import { InputError } from '@app/core';
import { Tracer } from '@app/link';

export interface TraceEntry {
  readonly wallMs: number;
  readonly direction: 'in' | 'out';
  /** With control characters by name, and passwords masked. */
  readonly text: string;
}

export interface SessionTrace {
  readonly record: (direction: 'in' | 'out', bytes: Buffer) => void;
  end(): void;
}

const MAX_TRACED_METERS = 100;
const MAX_ENTRIES = 1000;

export class Traces {
  private readonly byMeter = new Map<number, TraceEntry[]>();

  start(index: number): void {
    if (this.byMeter.has(index)) return;
    if (this.byMeter.size >= MAX_TRACED_METERS)
      throw new InputError(
        'too-many-traces',
        `a worker traces at most ${MAX_TRACED_METERS} meters; stop one first`,
      );
    this.byMeter.set(index, []);
  }

  stop(index: number): void {
    this.byMeter.delete(index);
  }

  read(index: number): TraceEntry[] | undefined {
    return this.byMeter.get(index);
  }

  /** Undefined unless the meter is being traced. */
  ofSession(index: number): SessionTrace | undefined {
    const entries = this.byMeter.get(index);
    if (!entries) return undefined;
    let direction: TraceEntry['direction'] = 'in';
    const tracer = new Tracer(({ wallMs, text }) => {
      if (entries.push({ wallMs, direction, text }) > MAX_ENTRIES) entries.shift();
    });
    return {
      record(next, bytes) {
        if (next !== direction) tracer.flush();
        direction = next;
        tracer.received(bytes);
      },
      end: () => tracer.flush(),
    };
  }
}
