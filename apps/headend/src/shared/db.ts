/** The database as the API's features use it: Prisma for plain look-ups, composed SQL for the rest. */
import { type Database, Prisma, type Queryable, inTransaction } from '@app/db';

export type Sql = Prisma.Sql;
export const { sql, raw } = Prisma;

export class Db {
  constructor(private readonly database: Database) {}

  get prisma(): Database['prisma'] {
    return this.database.prisma;
  }

  /** Goes straight to the driver, which is several times cheaper a row than Prisma's raw queries. */
  async rows<Row>(query: Sql, client: Queryable = this.database.pool): Promise<Row[]> {
    return (await client.query(query.text, query.values)).rows as Row[];
  }

  transaction<T>(work: (client: Queryable) => Promise<T>): Promise<T> {
    return inTransaction(this.database.pool, work);
  }
}

/** Joins the conditions that apply with AND. */
export function allOf(...conditions: (Sql | false | undefined)[]): Sql {
  const given = conditions.filter((condition) => typeof condition === 'object');
  return given.length > 0 ? Prisma.join(given, ') AND (', '(', ')') : sql`true`;
}

export interface Range {
  readonly from?: number | undefined;
  readonly to?: number | undefined;
}

/** `from < column <= to`, either end of which may be open. */
export function within(column: string, { from, to }: Range): Sql {
  return allOf(
    from !== undefined && sql`${raw(column)} > ${instant(from)}`,
    to !== undefined && sql`${raw(column)} <= ${instant(to)}`,
  );
}

export function instant(timeMs: number): Sql {
  return sql`(timestamptz 'epoch' + ${`${timeMs} ms`}::interval)`;
}
