/** Tells a table's layout from its first rows, and reads it. */
import { SECOND_MS } from '@app/core';
import { type Row, type Table, parseNumber, parseStamp } from '@app/table';
import type { Layout } from '../../spec/profile-options.js';
import { type Attempt, ambiguous, option } from '../attempt.js';
import { type Channel, spacingOf } from '../channel.js';
import { type Frame, frameOf } from '../columns/frame.js';
import { timeColumnsOf } from '../columns/time-columns.js';
import { preambleUnitOf } from '../columns/value-columns.js';
import { presetFor } from '../presets.js';
import { DayRows, dayGridOf, timeOfDay } from './days.js';
import { BareList } from './list.js';
import { Nem12, isNem12 } from './nem12.js';
import { LongRows, type RowReader } from './rows.js';
import { TypicalDays, typicalTableOf } from './typical-days.js';

export async function readTable(table: Table, attempt: Attempt): Promise<Channel[]> {
  const { options, findings } = attempt;
  if (options.layout ? options.layout === 'nem12' : isNem12(table.head)) {
    findings.layout = 'nem12';
    return feed(table.batches, 0, new Nem12(attempt));
  }
  let frame = frameOf(table, options);
  let { batches } = table as { batches: AsyncIterable<Row[]> | Row[][] };
  const { preamble } = frame;
  if (liesOnItsSide(frame)) {
    const rows = await turned(table, frame);
    frame = { ...frameOf({ head: rows }, { headerLine: frame.headed ? 1 : 0 }), preamble };
    batches = [rows];
  }
  attempt.preset = presetFor(
    frame.columns.map(({ heading }) => heading),
    options.preset ?? ukDale(frame, table, attempt),
  );
  attempt.statedUnit = preambleUnitOf(frame);
  const [layout, reader] = readerFor(frame, attempt);
  findings.layout = layout;
  const channels = await feed(batches, frame.firstLine, reader);
  // Enedis says above the table whether it is consumption or production.
  const produces =
    preamble.some(({ cells }) => cells.includes('Production')) && attempt.preset?.name === 'enedis';
  return produces ? channels.map((channel) => ({ ...channel, role: 'export' })) : channels;
}

function readerFor(frame: Frame, attempt: Attempt): [Layout, RowReader] {
  const { layout } = attempt.options;
  const allows = (name: Layout) => (layout ?? name) === name;
  const typical = allows('typical-days') && typicalTableOf(frame, attempt);
  if (typical) return ['typical-days', new TypicalDays(frame, typical, attempt)];
  const grid = allows('days') && dayGridOf(frame, attempt);
  if (grid) return ['days', new DayRows(frame, grid, attempt)];
  const time = allows('rows') && timeColumnsOf(frame, attempt.options);
  if (time) return ['rows', new LongRows(frame, time, attempt)];
  if (allows('list')) return ['list', new BareList(frame, attempt)];
  throw ambiguous(
    `the table does not have the layout ${layout ?? ''}`,
    layout === 'rows' ? 'timeColumn' : 'layout',
  );
}

async function feed(
  batches: AsyncIterable<Row[]> | Row[][],
  firstLine: number,
  reader: RowReader,
): Promise<Channel[]> {
  for await (const batch of batches) for (const row of batch) if (row.line >= firstLine) reader.add(row);
  return reader.finish();
}

/** A column for each date, a row for each typical day, or a list written along one line. */
function liesOnItsSide({ columns, rows, headed }: Frame): boolean {
  if (!headed)
    return rows.length === 1 && columns.length > 3 && columns.every(({ kind }) => kind === 'number');
  const dated = columns.filter(({ heading }) => parseStamp(heading)?.date);
  const timed = columns.filter(({ heading }) => timeOfDay(heading));
  const labelsDays =
    timed.length > 20 &&
    columns[0]?.kind === 'text' &&
    columns.every(
      ({ kind, words }) => (kind !== 'stamp' && !/date|day|datum/.test(words)) || kind === 'text',
    );
  return dated.length >= columns.length / 2 || labelsDays;
}

async function turned(table: Table, frame: Frame): Promise<Row[]> {
  const lines = frame.headed ? [frame.columns.map(({ heading }) => heading)] : [];
  for await (const batch of table.batches)
    for (const { line, cells } of batch)
      if (line >= frame.firstLine && lines.push(cells) > 2000)
        throw ambiguous('a table with a column for each day has too many rows', 'layout');
  return frame.columns.map(({ index }) => ({
    line: index + 1,
    cells: lines.map((cells) => cells[index] ?? ''),
  }));
}

/** Its files have no headings: seconds since 1970 and watts, a few seconds apart. */
function ukDale({ headed, columns }: Frame, table: Table, attempt: Attempt): string | undefined {
  const seconds = columns[0]?.samples.map((cell) => parseNumber(cell)) ?? [];
  const often = spacingOf(seconds.map((second) => second * SECOND_MS)).stepMs <= 10 * SECOND_MS;
  if (
    headed ||
    table.delimiter !== ' ' ||
    ![2, 4].includes(columns.length) ||
    !((seconds[0] ?? 0) > 1e9) ||
    !often
  )
    return undefined;
  if (!attempt.options.unit)
    attempt.warn(`The file looks like UK-DALE, so its values are read as W; else give ${option('unit')}.`);
  return 'uk-dale';
}
