/** Turns the time cells of one table into UTC. */
import { InputError, Zone, quoted } from '@app/core';
import {
  type DateOrder,
  type DateReadings,
  type Stamp,
  chooseDateOrder,
  parseNumber,
  parseStamp,
  stampOfNumber,
} from '@app/table';
import { remembering } from '../rows.js';

export interface TimeOptions {
  /** Of times that carry no offset. The default is UTC. */
  readonly zone?: string | undefined;
  readonly dateOrder?: DateOrder | undefined;
  /** The simulator's time, which settles a date such as 03/10/2026 where the file does not. */
  readonly nearMs: number;
}

export interface Instant {
  readonly atMs: number;
  /** Above 0 if the local time comes twice. */
  readonly orLaterMs: number;
  /** Its date stood in a cell of its own. */
  readonly datedApart: boolean;
}

const ORDERS = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

export class Times {
  readonly notes = new Set<string>();
  private readonly zone: Zone;
  private order: DateOrder | undefined;
  private readonly parse = { start: this.parser('start'), end: this.parser('end') };

  /** @param sample cells from the top of the table, as they follow each other */
  constructor(
    private readonly options: TimeOptions,
    sample: readonly string[],
  ) {
    this.zone = Zone.of(options.zone ?? 'UTC');
    const dates = sample.flatMap((text) => stampOf(text)?.date ?? []).filter(isAmbiguous);
    const chosen = dates.length > 0 ? chooseDateOrder(dates) : undefined;
    this.order = options.dateOrder ?? (chosen?.certain ? chosen.order : undefined);
  }

  read(text: string, dateText: string, edge: 'start' | 'end'): Instant {
    return this.parse[edge](dateText === '' ? text : `${text}\0${dateText}`);
  }

  private parser(edge: 'start' | 'end') {
    return remembering((key): Instant => {
      const [text = '', dateText = ''] = key.split('\0');
      const stamp = stampOf(text);
      const date = stamp?.date ?? stampOf(dateText)?.date;
      if (!stamp || !date)
        throw new InputError(
          'bad-time',
          `${quoted(`${stamp ? dateText : ''} ${text}`.trim())} is not a date and time, such as 2026-03-10T00:15:00Z`,
        );
      const localMs = this.dayMsOf(date) + (stamp.timeMs ?? 0);
      const [atMs = NaN, laterMs = atMs] =
        stamp.offsetMs === undefined ? this.instantsOf(localMs, edge) : [localMs - stamp.offsetMs];
      return { atMs, orLaterMs: laterMs - atMs, datedApart: !stamp.date };
    });
  }

  private instantsOf(localMs: number, edge: 'start' | 'end'): number[] {
    if (this.options.zone === undefined)
      this.notes.add('Times without an offset are read as UTC; --zone names another zone.');
    // The last period before a clock change may end at a time that clocks never show.
    const byOldClock = edge === 'end' ? this.zone.instantsOf(localMs - 1).map((utcMs) => utcMs + 1) : [];
    const instants = new Set([this.zone.toUtc(localMs), ...this.zone.instantsOf(localMs), ...byOldClock]);
    return [...instants].sort((a, b) => a - b);
  }

  private dayMsOf(date: DateReadings): number {
    if (!isAmbiguous(date)) return date.ymd;
    if (this.order === undefined) {
      const distanceMs = (order: DateOrder) => Math.abs(date[order] - this.options.nearMs) || 0;
      const [best = 'dmy', next] = (Object.keys(ORDERS) as DateOrder[])
        .filter((order) => !Number.isNaN(date[order]))
        .sort((a, b) => distanceMs(a) - distanceMs(b));
      // The likes of 03/03/2026 tell nothing of the order.
      if (next !== undefined && date[next] === date[best]) return date[best];
      this.order = best;
      if (next !== undefined)
        this.notes.add(
          `Dates such as ${quoted(date.text)} are read ${ORDERS[best]}, which is nearest to the simulator's time; --date-order says otherwise.`,
        );
    }
    if (!Number.isNaN(date[this.order])) return date[this.order];
    throw new InputError(
      'bad-time',
      `${quoted(date.text)} is not a date with the ${ORDERS[this.order]}, as the others are read; set --date-order`,
    );
  }
}

function stampOf(text: string): Stamp | undefined {
  return parseStamp(text) ?? stampOfNumber(parseNumber(text));
}

function isAmbiguous({ dmy, mdy, ymd }: DateReadings): boolean {
  return dmy !== mdy || dmy !== ymd;
}
