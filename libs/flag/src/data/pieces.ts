/** The lines of a load profile in the order recorded, each with its place on the grid of periods. */
import { MINUTE_MS, quoted, type Zone } from '@app/core';
import { type Channel, channelsOf } from './channels.js';
import { badRecord, parseRecords, type StampedRecord } from './records.js';
import { CLOCK_CHANGE_BITS } from './status.js';

/** One line: a whole period, or the part of one that a power failure or clock change cut off. */
export interface Piece {
  readonly stampMs: number;
  /** The end of the period that it belongs to. */
  readonly endMs: number;
  readonly minutes: number;
  readonly status: number;
  readonly channels: readonly Channel[];
  readonly cells: readonly string[];
}

/** The longest period is a day. */
const MAX_MINUTES = 1440;

export function parsePieces(text: string, zone: Zone): { pieces: Piece[]; repeats: number } {
  const records = parseRecords(text, zone);
  const local = keepsLocalGrid(records, zone);
  const pieces: Piece[] = [];
  let inOrder = true;
  for (const record of records) {
    const { status, cells } = record;
    const minutes = minutesOf(record);
    const periodMs = minutes * MINUTE_MS;
    const channels = cachedChannels(record.columns);
    const width = record.columns.length / 2;
    let stampMs = record.stampMs;
    if (stampMs <= (pieces.at(-1)?.stampMs ?? -Infinity)) inOrder = false;
    for (let at = 0; at < cells.length; at += width) {
      const endMs = local ? localEnd(stampMs, periodMs, zone) : roundUp(stampMs, periodMs);
      pieces.push({ stampMs, endMs, minutes, status, channels, cells: cells.slice(at, at + width) });
      stampMs = local ? localEnd(endMs + 1, periodMs, zone) : endMs + periodMs;
    }
  }
  const kept = inOrder ? pieces : withoutRepeats(pieces);
  return { pieces: kept, repeats: pieces.length - kept.length };
}

/**
 * Some meters send lines twice. But a clock that was set back also passes the same times again, and a steady
 * load then gives the same values: so a line is only compared with those since the last such change. A range
 * may hide that change, so a line that is marked for one is never the repeat of an unmarked line.
 */
function withoutRepeats(pieces: readonly Piece[]): Piece[] {
  const seen = new Set<string>();
  return pieces.filter((piece, index) => {
    const previous = pieces[index - 1];
    if (previous && piece.stampMs <= previous.stampMs && showsClockChange(previous, piece)) seen.clear();
    const key = `${piece.stampMs} ${piece.status & CLOCK_CHANGE_BITS} ${piece.cells.join(' ')}`;
    return !seen.has(key) && seen.add(key);
  });
}

export function showsClockChange(before: Piece, after: Piece): boolean {
  return ((before.status | after.status) & CLOCK_CHANGE_BITS) !== 0;
}

function minutesOf(record: StampedRecord): number {
  const minutes = /^\d{1,5}$/.test(record.minutes) ? Number(record.minutes) : 0;
  if (minutes >= 1 && minutes <= MAX_MINUTES) return minutes;
  throw badRecord(`${quoted(record.minutes)} is not a period of 1 to ${MAX_MINUTES} minutes`);
}

/** The grid is UTC's, unless the stamps show a local one: daily values, or hours in a zone of half hours. */
function keepsLocalGrid(records: readonly StampedRecord[], zone: Zone): boolean {
  let votes = 0;
  for (const record of records) {
    const periodMs = minutesOf(record) * MINUTE_MS;
    const disturbed = (record.status & (CLOCK_CHANGE_BITS | 0x84)) !== 0;
    if (record.stampMs % periodMs === 0) votes--;
    else if (!disturbed && zone.toLocal(record.stampMs) % periodMs === 0) votes += 2;
  }
  return votes > 0;
}

function localEnd(stampMs: number, periodMs: number, zone: Zone): number {
  const { offsetMs } = zone.spanAt(stampMs);
  const localMs = roundUp(stampMs + offsetMs, periodMs);
  // A day has 23 or 25 hours when the clocks change.
  return periodMs === MAX_MINUTES * MINUTE_MS ? zone.toUtc(localMs) : localMs - offsetMs;
}

function roundUp(timeMs: number, periodMs: number): number {
  return Math.ceil(timeMs / periodMs) * periodMs;
}

/** Nearly every header of a fleet has the columns of the one before. */
let last: { columns: readonly string[]; channels: Channel[] } = { columns: [], channels: [] };

function cachedChannels(columns: readonly string[]): Channel[] {
  if (columns.length !== last.columns.length || columns.some((text, index) => text !== last.columns[index]))
    last = { columns, channels: channelsOf(columns) };
  return last.channels;
}
