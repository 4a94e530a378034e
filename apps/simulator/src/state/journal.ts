/** Everything that was done to a fleet since its scenario, in order: one JSON value a line, only ever appended. */
import { appendFileSync, existsSync, readFileSync, truncateSync } from 'node:fs';
import { InputError } from '@app/core';
import type { ProfileOptions } from '@app/load';
import type { MeterChange } from '@app/meter';
import type { FleetChange } from '@app/scenario';

export type JournalEntry = FleetChange | MeterNote | StoredFile;

/** What a worker learns of one of its meters. */
export type MeterNote =
  | { readonly type: 'meter-change'; readonly index: number; readonly change: MeterChange }
  /** The newest period that was read from a meter which leaves, or has left, its address. */
  | { readonly type: 'served'; readonly index: number; readonly serial: string; readonly endMs: number };

/** A load file that scenarios and requests know by `name`. */
export interface StoredFile {
  readonly type: 'file';
  readonly name: string;
  readonly sha256: string;
  readonly options: ProfileOptions;
}

export function isMeterNote(entry: JournalEntry): entry is MeterNote {
  return entry.type === 'meter-change' || entry.type === 'served';
}

/** One write in append mode, so that lines from several threads never mix. */
export function appendToJournal(path: string, entries: readonly JournalEntry[], flush = false): void {
  appendFileSync(path, entries.map((entry) => `${JSON.stringify(entry)}\n`).join(''), { flush });
}

/** A last line without its end was never acknowledged, and is cut off. Damage anywhere else is refused. */
export function readJournal(path: string): JournalEntry[] {
  if (!existsSync(path)) return [];
  const bytes = readFileSync(path);
  const entries: JournalEntry[] = [];
  let start = 0;
  for (let end = bytes.indexOf(0x0a); end >= 0; start = end + 1, end = bytes.indexOf(0x0a, start)) {
    try {
      entries.push(JSON.parse(bytes.toString('utf8', start, end)) as JournalEntry);
    } catch {
      throw damaged(`${path}:${entries.length + 1}`);
    }
  }
  if (start < bytes.length) truncateSync(path, start);
  return entries;
}

export function damaged(place: string): InputError {
  return new InputError(
    'damaged-state',
    `${place} is damaged or missing; restore the data folder from a backup, or start over with --fresh`,
  );
}
