/** Which periods of each meter have been sent to a reader. */
import { MINUTE_MS } from '@app/core';
import type { LineFault } from '@app/flag';
import type { MeterNote } from '../state/journal.js';

export type ServedNote = Extract<MeterNote, { type: 'served' }>;

/** First and last period end of each run, in minutes since 1970, oldest first. */
type Runs = number[];

/** These delay or dress up an answer, and leave it whole. */
const HARMLESS: readonly LineFault['kind'][] = ['latency', 'fragment', 'drip', 'echo', 'noise', 'parity'];
const MAX_RUNS = 256;

export class ReadLog {
  private readonly sent = new Map<number, Runs>();
  private readonly doubtful = new Map<number, Runs>();
  /** By meter, the open sessions whose answers may never arrive. */
  private readonly damaged = new Map<number, number>();
  /** By meter and serial number, for meters that leave their address. This part is saved. */
  private readonly departing = new Map<string, number>();

  /** Gives what to call when a session with these faults has ended. */
  watch(index: number, faults: readonly LineFault[]): (() => void) | undefined {
    if (faults.every((fault) => HARMLESS.includes(fault.kind))) return undefined;
    const add = (step: number) => {
      const open = (this.damaged.get(index) ?? 0) + step;
      if (open === 0) this.damaged.delete(index);
      else this.damaged.set(index, open);
    };
    add(1);
    return () => add(-1);
  }

  /** False if it is in doubt whether they arrived. */
  record(index: number, firstEndMs: number, lastEndMs: number, periodMs: number): boolean {
    const log = this.damaged.has(index) ? this.doubtful : this.sent;
    const [first, last] = [Math.ceil(firstEndMs / MINUTE_MS), Math.ceil(lastEndMs / MINUTE_MS)];
    log.set(index, withRun(log.get(index) ?? [], first, last, periodMs / MINUTE_MS));
    return log === this.sent;
  }

  verdict(index: number, endMs: number): 'yes' | 'doubtful' | 'no' {
    if (holds(this.sent.get(index), endMs / MINUTE_MS)) return 'yes';
    return holds(this.doubtful.get(index), endMs / MINUTE_MS) ? 'doubtful' : 'no';
  }

  newestSentMs(index: number): number | undefined {
    const minute = this.sent.get(index)?.at(-1);
    return minute && minute * MINUTE_MS;
  }

  /** False if it is no news. */
  noteDeparting({ index, serial, endMs }: ServedNote): boolean {
    if (this.readBeforeLeaving(index, serial, endMs)) return false;
    this.departing.set(`${index} ${serial}`, endMs);
    return true;
  }

  readBeforeLeaving(index: number, serial: string, endMs: number): boolean {
    return endMs <= (this.departing.get(`${index} ${serial}`) ?? -Infinity);
  }
}

/** Past the limit the two oldest runs become one, so what lay between them counts as sent. */
function withRun(runs: Runs, first: number, last: number, step: number): Runs {
  const before: Runs = [];
  const after: Runs = [];
  for (let i = 0; i < runs.length; i += 2) {
    const [from = 0, to = 0] = [runs[i], runs[i + 1]];
    if (to + step < first) before.push(from, to);
    else if (from - step > last) after.push(from, to);
    else [first, last] = [Math.min(first, from), Math.max(last, to)];
  }
  const merged = before.concat(first, last, after);
  if (merged.length > 2 * MAX_RUNS) merged.splice(1, 2);
  return merged;
}

function holds(runs: Runs = [], minute: number): boolean {
  return runs.some((from, i) => i % 2 === 0 && from <= minute && minute <= (runs[i + 1] ?? 0));
}
