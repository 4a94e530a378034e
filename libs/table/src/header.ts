/** Finds the row of headings beneath any titles, for tables whose columns are known by name. */
import { InputError, quoted } from '@app/core';
import type { Row } from './table.js';

export interface Header<Name extends string> {
  /** Data rows are those with a greater line. */
  line: number;
  /** The index into a row's cells, for each column that is there. */
  columns: Partial<Record<Name, number>>;
}

/**
 * @param names for each column, its other spellings. Case, accents, spaces and punctuation do not count.
 * @param required the columns without which this throws
 */
export function findHeader<Name extends string>(
  head: readonly Row[],
  names: Record<Name, readonly string[]>,
  required: readonly NoInfer<Name>[],
): Header<Name> {
  const wanted = (Object.keys(names) as Name[]).map((name) => ({
    name,
    keys: [name, ...names[name]].map(headingKey),
  }));
  let best: Header<Name> = { line: 0, columns: {} };
  for (const row of head.slice(0, 200)) {
    const keys = row.cells.map(headingKey);
    const columns: Header<Name>['columns'] = {};
    for (const column of wanted) {
      const index = column.keys.map((key) => keys.indexOf(key)).find((found) => found >= 0);
      if (index !== undefined) columns[column.name] = index;
    }
    if (Object.keys(columns).length > Object.keys(best.columns).length) best = { line: row.line, columns };
  }
  const missing = required.filter((name) => best.columns[name] === undefined);
  if (missing.length === 0) return best;
  const shown = head.find((row) => row.line === best.line) ?? head[0];
  const found = shown ? `line ${shown.line} has ${quoted(shown.cells.join(', '), 200)}` : 'the file is empty';
  throw new InputError('missing-column', `no column is headed ${missing.join(' or ')}; ${found}`);
}

/** A heading reduced to its letters and digits, in lower case and without accents. */
export function headingKey(heading: string): string {
  return heading
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}
