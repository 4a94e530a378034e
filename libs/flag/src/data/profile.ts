/** Turns the answer to a read of P.01 into exact energy per period in UTC. */
import { DAY_MS, MINUTE_MS, type Zone } from '@app/core';
import { type Channel, inResultUnit, registerAdvance } from './channels.js';
import { addDecimals, plainDecimal } from './decimal.js';
import { parsePieces, type Piece, showsClockChange } from './pieces.js';
import { SUSPECT_BITS } from './status.js';
import type { PeriodValue, ProfilePeriod, TimeRange } from './types.js';

export interface Profile {
  /** Those with `from < end <= to`, oldest first. */
  readonly periods: ProfilePeriod[];
  /** A register reading in the range has none before it to be subtracted. */
  readonly lacksBaseline: boolean;
  /**
   * How far beyond the range the meter should be read for these periods to be sure. A range hides the lines that a
   * changed clock put outside it: the mark that tells a second pass from a repeat, or a register's reading before.
   */
  readonly marginMs: number;
}

/** The pieces of one period so far. An amount is undefined once any piece lacks it. */
interface Sum {
  readonly last: Piece;
  readonly status: number;
  readonly reachedEnd: boolean;
  readonly doubtful: boolean;
  readonly amounts: readonly (string | undefined)[];
}

export function parseProfile(text: string, zone: Zone, range: TimeRange = {}): Profile {
  const { fromMs = -Infinity, toMs = Infinity } = range;
  const { pieces, repeats } = parsePieces(text, zone);
  const sums = new Sums();
  let lacksBaseline = false;
  let marginMs = repeats > 0 ? DAY_MS : 0;
  pieces.forEach((piece, index) => {
    if (piece.endMs <= fromMs || piece.endMs > toMs) return;
    const before = index > 0 ? pieces[index - 1] : undefined;
    let afterGap = false;
    if (piece.channels.some(isRegister)) {
      lacksBaseline ||= !before;
      if (!before && piece.channels.every(isRegister)) return;
      if (before) marginMs = Math.max(marginMs, marginFor(before, piece));
      // A register's advance then covers more than this period.
      afterGap = !!before && periodsBetween(before, piece) > 1;
    }
    sums.add(piece, before, afterGap);
  });
  const newestMs = pieces.at(-1)?.stampMs ?? 0;
  return { periods: sums.oldestFirst().map((sum) => periodOf(sum, newestMs)), lacksBaseline, marginMs };
}

/** One sum for each period end. Ends nearly always rise, and while they do no index is needed. */
class Sums {
  private readonly list: Sum[] = [];
  private places: Map<number, number> | undefined = undefined;

  add(piece: Piece, before: Piece | undefined, doubtful: boolean): void {
    const { list } = this;
    if (piece.endMs <= (list.at(-1)?.last.endMs ?? -Infinity))
      this.places ??= new Map(list.map(({ last }, place) => [last.endMs, place]));
    const place = this.places?.get(piece.endMs);
    if (place === undefined) {
      this.places?.set(piece.endMs, list.length);
      list.push(add(undefined, piece, before, doubtful));
    } else list[place] = add(list[place], piece, before, doubtful);
  }

  oldestFirst(): Sum[] {
    return this.places ? this.list.toSorted((a, b) => a.last.endMs - b.last.endMs) : this.list;
  }
}

function marginFor(before: Piece, piece: Piece): number {
  const step = periodsBetween(before, piece);
  if (!showsClockChange(before, piece)) return piece.stampMs <= before.stampMs ? Infinity : 0;
  return step === 0 || step === 1 ? DAY_MS : Infinity;
}

function periodsBetween(before: Piece, piece: Piece): number {
  return Math.round((piece.endMs - before.endMs) / (piece.minutes * MINUTE_MS));
}

function add(sum: Sum | undefined, piece: Piece, before: Piece | undefined, doubtful: boolean): Sum {
  const amounts = piece.channels.map((channel) => {
    const amount = amountOf(channel, piece, before);
    if (!sum || channel.kind === 'other') return amount;
    const earlier = sum.amounts[sum.last.channels.findIndex(({ obis }) => obis === channel.obis)];
    return amount === undefined || earlier === undefined ? undefined : addDecimals(earlier, amount);
  });
  return {
    last: piece,
    status: ((sum?.status ?? 0) | piece.status) >>> 0,
    reachedEnd: piece.stampMs === piece.endMs || (sum?.reachedEnd ?? false),
    doubtful: doubtful || (sum?.doubtful ?? false),
    amounts,
  };
}

function amountOf(channel: Channel, piece: Piece, before: Piece | undefined): string | undefined {
  const cell = cellOf(piece, channel);
  let amount: string | undefined;
  if (isRegister(channel)) {
    const earlier = before?.channels.find((other) => other.obis === channel.obis && isRegister(other));
    if (before && earlier?.exponent === channel.exponent)
      amount = registerAdvance(cellOf(before, earlier), cell);
  } else {
    amount = plainDecimal(cell);
  }
  return amount === undefined ? undefined : inResultUnit(amount, channel, piece.minutes);
}

/** A cell without the unit that some meters repeat in it. */
function cellOf(piece: Piece, channel: Channel): string {
  const cell = piece.cells[channel.column] ?? '';
  const star = cell.indexOf('*');
  return star < 0 ? cell : cell.slice(0, star);
}

function periodOf({ last, status, reachedEnd, doubtful, amounts }: Sum, newestMs: number): ProfilePeriod {
  const values: PeriodValue[] = [];
  last.channels.forEach(({ obis, unit }, index) => {
    const value = amounts[index];
    if (value !== undefined) values.push({ obis, value, unit });
  });
  return {
    startMs: last.endMs - last.minutes * MINUTE_MS,
    endMs: last.endMs,
    status,
    suspect: doubtful || (status & SUSPECT_BITS) !== 0 || values.length < amounts.length,
    closed: reachedEnd || last.endMs <= newestMs,
    values,
  };
}

function isRegister(channel: Channel): boolean {
  return channel.kind === 'register';
}
