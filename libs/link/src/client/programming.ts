/** What can be asked of a meter in programming mode. */
import type { DataValue, LogbookEntry, ProfilePeriod, TimeRange } from '@app/flag';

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
  /** The meter's time in UTC. */
  readClock(): Promise<number>;
  /** `now` gives the right time in UTC, and is called just before each write. */
  setClock(now: () => number): Promise<void>;
}
