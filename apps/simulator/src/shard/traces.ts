/** The recent bytes of the meters that someone is watching. */
import { InputError } from '@app/core';

export interface TraceEntry {
  readonly wallMs: number;
  readonly direction: 'in' | 'out';
  /** One character for each byte. */
  text: string;
}

const MAX_TRACED_METERS = 100;
const MAX_ENTRIES = 500;
const MAX_ENTRY_BYTES = 4096;

export class Traces {
  private readonly byMeter = new Map<number, TraceEntry[]>();

  start(index: number): void {
    if (this.byMeter.has(index)) return;
    if (this.byMeter.size >= MAX_TRACED_METERS)
      throw new InputError('too-many-traces', `a worker traces at most ${MAX_TRACED_METERS} meters; stop one first`);
    this.byMeter.set(index, []);
  }

  stop(index: number): void {
    this.byMeter.delete(index);
  }

  read(index: number): TraceEntry[] | undefined {
    return this.byMeter.get(index);
  }

  /** Bytes that follow others in the same direction join them, so that a message is whole however it was cut. */
  recorder(index: number) {
    const entries = this.byMeter.get(index);
    if (!entries) return undefined;
    let last: TraceEntry | undefined;
    return (direction: 'in' | 'out', bytes: Buffer, wallMs: number): void => {
      if (last?.direction !== direction) entries.push((last = { wallMs, direction, text: '' }));
      last.text += bytes.toString('latin1', 0, MAX_ENTRY_BYTES - last.text.length);
      if (entries.length > MAX_ENTRIES) entries.shift();
    };
  }
}
