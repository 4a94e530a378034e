/** Writes logbook entries and alarms. */
import type { Queryable } from '@app/db';
import type { LogbookEntry } from '@app/flag';
import type { NewAlarm } from '../../alarms/alarms.js';
import { faultName, is71M6521 } from '../../alarms/fault-bits.js';
import type { Visit } from '../visit/visit.js';
import type { Outcome } from './outcome.js';
import { insertInto, statement } from './statement.js';

export async function writeEvents(client: Queryable, outcomes: readonly Outcome[]): Promise<void> {
  const keyed = <T>(pick: (outcome: Outcome) => readonly T[]) =>
    outcomes.flatMap((outcome) => pick(outcome).map((row) => ({ key: outcome.meter.key, ...row })));
  await insertEvents(
    client,
    keyed(({ visit }) => withNamedFaults(visit)),
  );
  await clearAlarms(
    client,
    keyed(({ alarms }) => alarms.cleared),
  );
  await insertAlarms(
    client,
    keyed(({ alarms }) => alarms.opened),
  );
}

function withNamedFaults({ entries, readout }: Visit): LogbookEntry[] {
  if (entries.length === 0 || !is71M6521(readout?.identification ?? '')) return entries;
  return entries.map((entry) => ({ ...entry, events: entry.events.map(faultName) }));
}

const MAX_TEXT_LENGTH = 500;

function describe({ events, values }: LogbookEntry): string {
  const details = values.map(({ id, value, unit }) => `${id}(${value}${unit ? `*${unit}` : ''})`);
  return [events.join(', ').replaceAll('-', ' '), ...details].join(' ').trim().slice(0, MAX_TEXT_LENGTH);
}

const insertEvents = statement<LogbookEntry & { key: number }>(
  'insert-events',
  {
    meter_key: ['int', (row) => row.key],
    at: ['time', (row) => row.timeMs],
    code: ['text', (row) => (row.status >>> 0).toString(16).toUpperCase().padStart(8, '0')],
    occurrence: ['int', (row) => row.ordinal],
    kind: ['text', (row) => row.events[0] ?? 'unknown'],
    text: ['text', describe],
  },
  insertInto('meter_event', 'ON CONFLICT DO NOTHING'),
);

const clearAlarms = statement<{ key: number; kind: string; clearedMs: number }>(
  'clear-alarms',
  { key: ['int', (row) => row.key], kind: ['text', (row) => row.kind], at: ['time', (row) => row.clearedMs] },
  ({ source }) => `
    UPDATE alarm SET cleared_at = greatest(at, opened_at) FROM ${source}
    WHERE meter_key = key AND alarm.kind = incoming.kind AND cleared_at IS NULL`,
);

const insertAlarms = statement<NewAlarm & { key: number }>(
  'insert-alarms',
  {
    meter_key: ['int', (row) => row.key],
    kind: ['text', (row) => row.kind],
    opened_at: ['time', (row) => row.openedMs],
    cleared_at: ['time', (row) => row.clearedMs],
    detail: ['text', (row) => row.detail],
  },
  insertInto('alarm'),
);
