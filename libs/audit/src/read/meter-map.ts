/** Reads a table that gives the address behind each of a head-end's own ids. */
import { InputError, quoted } from '@app/core';
import { type Table, findHeader } from '@app/table';
import { meterKeyOf } from '../rows.js';
import { ADDRESS_HEADINGS, ID_HEADINGS } from './columns.js';

const MAX_ENTRIES = 2_000_000;

/** Keyed by `meterKeyOf` the id. Without known headings, the id is the first column and the address the second. */
export async function readMeterMap(table: Table): Promise<Map<string, string>> {
  const { line, columns } = findHeader(table.head, { id: ID_HEADINGS, address: ADDRESS_HEADINGS }, []);
  const { id = columns.address === 0 ? 1 : 0, address = id === 0 ? 1 : 0 } = columns;
  const map = new Map<string, string>();
  for await (const rows of table.batches)
    for (const { line: at, cells } of rows) {
      const [from = '', to = ''] = [cells[id]?.trim(), cells[address]?.trim()];
      if (at <= line || from === '' || to === '') continue;
      const earlier = map.get(meterKeyOf(from)) ?? to;
      if (meterKeyOf(earlier) !== meterKeyOf(to))
        throw new InputError(
          'bad-map',
          `line ${at}: the id ${quoted(from)} has two addresses, ${quoted(earlier)} and ${quoted(to)}`,
        );
      if (map.set(meterKeyOf(from), to).size > MAX_ENTRIES)
        throw new InputError('too-large', `a map holds at most ${MAX_ENTRIES.toLocaleString('en')} ids`);
    }
  if (map.size === 0)
    throw new InputError('bad-map', 'it maps nothing; expected two columns, id and address');
  return map;
}
