import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { CopyRows } from './copy.js';
import type { Database } from './database.js';
import { inTransaction } from './pool.js';
import { scratchDatabase } from './testing/scratch-database.js';

let database: Database;
beforeAll(async () => {
  database = await scratchDatabase();
  return () => database.close();
});

/** Copies rows into a new table, and gives them as PostgreSQL spells them. */
function copied(columns: Record<string, string>, fill: (rows: CopyRows) => void): Promise<string[]> {
  return inTransaction(database.pool, async (client) => {
    const definition = Object.entries(columns).map((column) => column.join(' '));
    await client.query(`CREATE TEMP TABLE trial (${definition.join(', ')}) ON COMMIT DROP`);
    const rows = new CopyRows('trial', Object.keys(columns));
    fill(rows);
    await rows.store(client);
    const result = await client.query<{ text: string }>('SELECT trial::text AS text FROM trial');
    return result.rows.map(({ text }) => text);
  });
}

const numerics = (texts: string[]) =>
  copied({ n: 'numeric' }, (rows) => {
    for (const text of texts) rows.row().numeric(text);
  });

it('stores each type, and nothing where there are no rows', async () => {
  const columns = { a: 'smallint', b: 'int', c: 'timestamptz', d: 'quality', e: 'numeric' };
  const timeMs = Date.parse('1999-12-31T23:59:59.250Z');
  expect(
    await copied(columns, (rows) =>
      rows.row().smallint(1440).int(-7).time(timeMs).label('suspect').numeric(null),
    ),
  ).toEqual(['(1440,-7,"1999-12-31 23:59:59.25+00",suspect,)']);
  expect(await copied(columns, () => undefined)).toEqual([]);
});

it('keeps every digit and place of a decimal, over many times its first buffer', async () => {
  const decimal = fc.stringMatching(/^(-?[1-9]\d{0,30}|0)(\.\d{1,30})?$/);
  const texts = [
    '0',
    '0.000',
    '-0.00001',
    '10000',
    '9999.9999',
    ...fc.sample(decimal, { numRuns: 5000, seed: 1 }),
  ];
  expect(await numerics(texts)).toEqual(texts.map((text) => `(${text})`));
  expect(await numerics(['1e+21'])).toEqual([`(1${'0'.repeat(21)})`]);
});

it('refuses what does not fit, and the connection goes on after the server has refused a row', async () => {
  for (const text of ['', '-', 'much', '1.2.3', '1,5', '.5', 'NaN', '1e5'])
    await expect(numerics([text])).rejects.toThrow(RangeError);
  const rows = new CopyRows('trial', ['a']);
  expect(() => rows.smallint(32_768)).toThrow(RangeError);
  expect(() => rows.int(2 ** 31)).toThrow(RangeError);
  expect(() => rows.time(NaN)).toThrow(RangeError);
  await expect(copied({ a: 'int UNIQUE' }, (twice) => twice.row().int(1).row().int(1))).rejects.toMatchObject(
    {
      code: '23505',
    },
  );
  expect(await numerics(['1'])).toEqual(['(1)']);
});
