/** One SQL statement that writes any number of rows. */
import { Columns, type Queryable } from '@app/db';

export type Statement<Row> = <Result extends object>(
  client: Queryable,
  rows: readonly Row[],
) => Promise<Result[]>;

/** It is prepared once on each connection, under the name, and not sent at all without rows. */
export function statement<Row>(
  name: string,
  definition: ConstructorParameters<typeof Columns<Row>>[0],
  sql: (columns: Columns<Row>) => string,
): Statement<Row> {
  const columns = new Columns(definition);
  const text = sql(columns);
  return async <Result extends object>(client: Queryable, rows: readonly Row[]) =>
    rows.length === 0 ? [] : (await client.query<Result>({ name, text, values: columns.encode(rows) })).rows;
}

export function insertInto<Row>(table: string, tail = ''): (columns: Columns<Row>) => string {
  return ({ names, source }) => `INSERT INTO ${table} (${names}) SELECT * FROM ${source} ${tail}`;
}
