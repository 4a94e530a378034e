/** PostgreSQL connections that outlive a restart of the server. */
import pg from 'pg';

export type Queryable = Pick<pg.ClientBase, 'query'>;

/** Prisma's adapter reads times as if they were UTC. Compiling our short queries costs more than it saves. */
const SETTINGS = { TimeZone: 'UTC', jit: 'off' };

/** `settings` are PostgreSQL's own, for each connection. */
export function createPool(
  url: string,
  max: number,
  settings: Record<string, string | number> = {},
): pg.Pool {
  const pool = new pg.Pool({
    connectionString: url,
    max,
    connectionTimeoutMillis: 30_000,
    keepAlive: true,
    application_name: 'flagfleet',
    options: Object.entries({ ...SETTINGS, ...settings })
      .map(([name, value]) => `-c ${name}=${value}`)
      .join(' '),
  });
  // A lost connection also fails the query that needs it, and is reported there. Unheard, it ends the process.
  pool.on('error', () => undefined);
  pool.on('connect', (client) => client.on('error', () => undefined));
  return pool;
}

/** Commits what the work did, or nothing if it throws. */
export async function inTransaction<T>(
  pool: pg.Pool,
  work: (client: pg.PoolClient) => Promise<T>,
): Promise<T> {
  const client = await pool.connect();
  let broken = false;
  try {
    await client.query('BEGIN');
    const result = await work(client);
    await client.query('COMMIT');
    return result;
  } catch (error) {
    await client.query('ROLLBACK').catch(() => (broken = true));
    throw error;
  } finally {
    client.release(broken);
  }
}
