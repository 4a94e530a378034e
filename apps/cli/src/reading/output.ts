/** Prints what a meter said, for people or as JSON. Its text is escaped, so that it cannot steer the terminal. */
import { isoTime, printable } from '@app/core';
import {
  type Check,
  type DataValue,
  type Dialect,
  type LogbookEntry,
  type ProfilePeriod,
  type Quantity,
  type Readout,
  statusNames,
} from '@app/flag';
import type { TraceEvent } from '@app/link';

/** The answers of programming mode. */
export interface Findings extends Readout {
  readonly periods: readonly ProfilePeriod[] | undefined;
  readonly logbook: readonly LogbookEntry[] | undefined;
}

const CHECKS: Record<Check, string> = {
  ok: 'ok',
  none: 'none (the telegram carries no BCC or CRC)',
  bad: 'bad (do not trust these values)',
};
const ARROWS = { sent: '>', received: '<', note: '-' };
/** One long value must not push all the others aside. */
const MAX_COLUMN_WIDTH = 32;

export function printJson(value: unknown): void {
  // JSON leaves DEL and the C1 controls as they are.
  const escape = (char: string) => `\\u00${char.charCodeAt(0).toString(16)}`;
  console.log(JSON.stringify(value, undefined, 2).replace(/[\x7f-\x9f]/g, escape));
}

export function warn(message: string): void {
  console.error(`flagfleet: ${printable(message)}`);
}

export function printTrace({ direction, text, wallMs }: TraceEvent): void {
  console.error(`${new Date(wallMs).toISOString().slice(11)} ${ARROWS[direction]} ${printable(text)}`);
}

export function readoutText({ identification, check, values }: Readout): string {
  const head = table([
    ['Meter', identification === '' ? '(no identification)' : identification],
    ['Check', CHECKS[check]],
  ]);
  return values.length === 0
    ? head
    : `${head}\n\n${table(values.map((value) => [value.id, valueText(value)]))}`;
}

export function findingsText(findings: Findings, dialect: Dialect): string {
  const { periods, logbook } = findings;
  const parts = [
    readoutText(findings),
    periods && profileText(periods, dialect),
    logbook && logbookText(logbook),
  ];
  return parts.filter(Boolean).join('\n\n');
}

export function findingsJson({ periods, logbook, ...readout }: Findings, dialect: Dialect): object {
  return {
    ...readout,
    periods: periods?.map(({ startMs, endMs, status, suspect, closed, values }) => ({
      start: isoTime(startMs),
      end: isoTime(endMs),
      quality: suspect ? 'suspect' : 'actual',
      closed,
      status: hex(status),
      events: statusNames(status, dialect.statusBits),
      values,
    })),
    logbook: logbook?.map(({ timeMs, status, events, values }) => ({
      time: isoTime(timeMs),
      status: hex(status),
      events,
      values,
    })),
  };
}

function profileText(periods: readonly ProfilePeriod[], dialect: Dialect): string {
  if (periods.length === 0) return 'The load profile has no periods in this range.';
  const heading = ({ obis, unit }: ProfilePeriod['values'][number]) => `${obis} ${unit}`.trim();
  const columns = [...new Set(periods.flatMap(({ values }) => values.map(heading)))];
  const rows = periods.map(({ endMs, values, status, closed }) => [
    isoTime(endMs),
    ...columns.map((column) => values.find((value) => heading(value) === column)?.value ?? '-'),
    [...statusNames(status, dialect.statusBits), ...(closed ? [] : ['still open'])].join(', '),
  ]);
  return table([['Period end', ...columns, 'Status'], ...rows]);
}

function logbookText(entries: readonly LogbookEntry[]): string {
  if (entries.length === 0) return 'The logbook has no entries in this range.';
  const rows = entries.map(({ timeMs, status, events, values }) => [
    isoTime(timeMs),
    hex(status),
    [...events, ...values.map((value) => `${value.id} ${valueText(value)}`)].join(', '),
  ]);
  return table([['Time', 'Status', 'Event'], ...rows]);
}

function valueText(value: DataValue): string {
  const text = ({ value: amount, unit }: Quantity) => (unit === undefined ? amount : `${amount} ${unit}`);
  const extra = (value.extra ?? []).map((quantity) => ` (${text(quantity)})`).join('');
  return `${text(value)}${extra}${value.error ? '  [error]' : ''}`;
}

function hex(status: number): string {
  return status.toString(16).toUpperCase().padStart(8, '0');
}

function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells)
    row.forEach((cell, i) => (widths[i] = Math.min(MAX_COLUMN_WIDTH, Math.max(widths[i] ?? 0, cell.length))));
  const line = (row: string[]) => row.map((cell, i) => cell.padEnd(widths[i] ?? 0)).join('  ');
  return cells.map((row) => line(row).trimEnd()).join('\n');
}
