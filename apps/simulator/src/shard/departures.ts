/** How far each meter was read before it left its address. Periods that left unread are not expected of a head-end. */
import type { MeterNote } from '../state/journal.js';

type Served = Extract<MeterNote, { type: 'served' }>;

export class Departures {
  private readonly servedUntilMs = new Map<string, number>();

  /** False if it is no news. */
  note({ index, serial, endMs }: Served): boolean {
    if (this.wasServed(index, serial, endMs)) return false;
    this.servedUntilMs.set(`${index} ${serial}`, endMs);
    return true;
  }

  wasServed(index: number, serial: string, endMs: number): boolean {
    return endMs <= (this.servedUntilMs.get(`${index} ${serial}`) ?? -Infinity);
  }
}
