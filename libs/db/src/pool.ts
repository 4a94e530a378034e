/** PostgreSQL connections that outlive a restart of the server. */
import pg from 'pg';

export type Queryable = Pick<pg.ClientBase, 'query'>;

export function createPool(url: string, max: number): pg.Pool {
  const pool = new pg.Pool({
    connectionString: url,
    max,
    connectionTimeoutMillis: 30_000,
    keepAlive: true,
    application_name: 'flagfleet',
    // Prisma's adapter reads times as if they were UTC. Compiling our short queries costs more than it saves.
    options: '-c TimeZone=UTC -c jit=off',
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
