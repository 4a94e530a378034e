/** Locks that hold across processes: PostgreSQL's advisory locks, which a process loses the moment it dies. */
import { createPool } from '@app/db';
import type pg from 'pg';

export interface Lock {
  /** Turns false if the connection that holds it is lost. */
  readonly held: boolean;
  release(): Promise<void>;
}

interface Session {
  client: pg.PoolClient;
  names: Set<string>;
  alive: boolean;
}

/** The first half of the two-part key that each collector holds shared, so that they can be counted. */
const PRESENCE = 0x464c4147;

const OUR_LOCKS = `pg_locks WHERE locktype = 'advisory'
  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;

export const COUNT_COLLECTORS = `SELECT count(*)::int AS count FROM ${OUR_LOCKS} AND classid = ${PRESENCE} AND objsubid = 2`;

/** SQL that tells whether any process has the lock whose name the given SQL gives. */
export function isLocked(name: string): string {
  return `(hashtextextended(${name}, 0) IN (SELECT (classid::bigint << 32) | objid::bigint FROM ${OUR_LOCKS} AND objsubid = 1))`;
}

/** The server gives up within half a minute on a machine that has vanished, and so frees its locks. */
const KEEP_ALIVE = { tcp_keepalives_idle: 10, tcp_keepalives_interval: 5, tcp_keepalives_count: 3 };

/** A collector uses its session every two seconds. One that is frozen loses it, and its locks with it. */
const WHILE_AWAKE = { idle_session_timeout: '30s' };

export class Locks {
  private readonly pool: pg.Pool;
  private session: Session | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    url: string,
    private readonly isCollector: boolean,
  ) {
    this.pool = createPool(url, 1, { ...KEEP_ALIVE, ...(isCollector && WHILE_AWAKE) });
  }

  /** Undefined if any process has it, this one included. */
  tryLock(name: string): Promise<Lock | undefined> {
    return this.inTurn(async (session) => {
      if (session.names.has(name)) return undefined;
      const sql = 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS taken';
      const { rows } = await session.client.query<{ taken: boolean }>(sql, [name]);
      if (!rows[0]?.taken) return undefined;
      session.names.add(name);
      return {
        get held() {
          return session.alive;
        },
        release: () => this.release(session, name),
      };
    });
  }

  countCollectors(): Promise<number> {
    return this.inTurn(
      async ({ client }) => (await client.query<{ count: number }>(COUNT_COLLECTORS)).rows[0]?.count ?? 1,
    );
  }

  async close(): Promise<void> {
    await this.queue;
    if (this.session) this.drop(this.session);
    await this.pool.end();
  }

  private async release(session: Session, name: string): Promise<void> {
    if (!session.alive) return;
    await this.inTurn(async (current) => {
      if (current !== session) return;
      await session.client.query('SELECT pg_advisory_unlock(hashtextextended($1, 0))', [name]);
      session.names.delete(name);
    }).catch(() => this.drop(session));
  }

  /** One connection holds all the locks, and takes one query at a time. */
  private inTurn<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const result = this.queue.then(async () => work(this.session ?? (await this.connect())));
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async connect(): Promise<Session> {
    const session: Session = { client: await this.pool.connect(), names: new Set(), alive: true };
    session.client.on('error', () => this.drop(session));
    this.session = session;
    if (this.isCollector) await session.client.query(`SELECT pg_advisory_lock_shared(${PRESENCE}, 0)`);
    return session;
  }

  private drop(session: Session): void {
    if (!session.alive) return;
    session.alive = false;
    this.session = undefined;
    session.client.release(true);
  }
}
