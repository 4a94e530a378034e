/** What can be asked of a meter in programming mode. */
import {
  type DataValue,
  type Exchange,
  type LogbookEntry,
  type ProfilePeriod,
  type ReaderSession,
  readLogbook,
  readProfile,
  readRegister,
  setClock,
  type TimeRange,
  writeRegister,
} from '@app/flag';
import type { Connection } from './connection.js';

/** Await each call before the next. After an `error-reply` or `bad-data` the session can go on. */
export interface ProgrammingSession {
  readonly identification: string;
  /** The data sets that answer one id. */
  read(id: string): Promise<DataValue[]>;
  /** Periods with `from < end <= to`, oldest first. */
  profile(range?: TimeRange): Promise<ProfilePeriod[]>;
  /** Entries in the meter's order. The range is widened to whole minutes, and includes both ends. */
  logbook(range?: TimeRange): Promise<LogbookEntry[]>;
  write(id: string, value: string): Promise<void>;
  /** `now` gives the right time in UTC, and is called just before each write. */
  setClock(now: () => number): Promise<void>;
}

export function programmingSession(connection: Connection, session: ReaderSession): ProgrammingSession {
  let busy = false;
  async function run<Result>(exchange: Exchange<Result>): Promise<Result> {
    if (connection.session !== session) throw new Error('this programming session has ended');
    if (busy) throw new Error('a meter takes one command at a time: await each call before the next');
    busy = true;
    try {
      return await connection.run(exchange);
    } finally {
      busy = false;
    }
  }
  return {
    identification: session.identification,
    read: (id) => run(readRegister(session, id)),
    profile: (range) => run(readProfile(session, range)),
    logbook: (range) => run(readLogbook(session, range)),
    write: (id, value) => run(writeRegister(session, id, value)),
    setClock: (now) => run(setClock(session, now)),
  };
}
