/** What a reader does in programming mode, on a session that has entered it. */
import { DAY_MS, HOUR_MS, quoted } from '@app/core';
import { parseDataSets } from '../data/data-sets.js';
import {
  type DataValue,
  FlagError,
  type LogbookEntry,
  type ProfilePeriod,
  type TimeRange,
} from '../data/index.js';
import { parseLogbook } from '../data/logbook.js';
import { isSameId, shortObis } from '../data/obis.js';
import { parseProfile } from '../data/profile.js';
import { type Command, errorReply } from './commands.js';
import type { Exchange } from './line.js';
import { clockWrites, rangeRequest, readRequest, writeRequest } from './requests.js';
import type { ReaderSession } from './session.js';

/** No entries in the range: `P.01(ERROR)`, or Elster's code for an empty archive. A bare `(ERROR)` is a refusal. */
const EMPTY_RANGE = /^(?:[^()]+\(ERROR\)|[^()]*\(#0103\))$/;
/** The steps by which a range grows while its periods depend on lines outside it; the last step is everything. */
const MARGINS_MS = [HOUR_MS, DAY_MS];

export function* readRegister(session: ReaderSession, id: string): Exchange<DataValue[]> {
  const command = readRequest(session.target, id);
  const text = yield* session.ask(command);
  // The id may be left out of the answer, but it decides how the value is read.
  const values = parseDataSets(text.trimStart().startsWith('(') ? id + text.trimStart() : text);
  const first = values[0]?.id;
  if (first === undefined) throw errorReply(command.label, text.trim());
  if (values.length === 1 && isOtherRegister(first, id)) throw otherAnswer(session, command, first);
  return values;
}

export function writeRegister(session: ReaderSession, id: string, value: string): Exchange<void> {
  return session.order(writeRequest(session.target, id, value));
}

export function* readProfile(session: ReaderSession, range: TimeRange = {}): Exchange<ProfilePeriod[]> {
  const { zone, dialect } = session.target;
  const { fromMs = -Infinity, toMs = Infinity } = range;
  let marginMs = 0;
  for (;;) {
    const asked = { fromMs: fromMs - marginMs, toMs: toMs + marginMs };
    const profile = parseProfile(yield* readRange(session, dialect.profileId, asked), zone, range);
    const wantsEarlier = profile.lacksBaseline && asked.fromMs > -Infinity;
    const hadAll = asked.fromMs === -Infinity && asked.toMs === Infinity;
    if (hadAll || (!wantsEarlier && profile.marginMs <= marginMs)) return profile.periods;
    marginMs = MARGINS_MS.find((next) => next > marginMs && next >= profile.marginMs) ?? Infinity;
  }
}

export function* readLogbook(session: ReaderSession, range: TimeRange = {}): Exchange<LogbookEntry[]> {
  const { zone, dialect } = session.target;
  return parseLogbook(yield* readRange(session, dialect.logbookId, range), zone, dialect.statusBits);
}

export function* setClock(session: ReaderSession, now: () => number): Exchange<void> {
  for (const write of clockWrites(session.target)) yield* session.order(write(now()));
}

function* readRange(session: ReaderSession, id: string, range: TimeRange): Exchange<string> {
  const command = rangeRequest(session.target, id, range);
  const text = yield* session.ask(command, EMPTY_RANGE);
  const open = text.indexOf('(');
  const first = text.slice(0, Math.max(open, 0)).trim();
  if (isOtherRegister(first, id)) throw otherAnswer(session, command, first);
  if (open < 0 || text.includes('(', open + 1)) return text;
  // One bracket is no record: it is empty, or an error text in the maker's own words.
  if (text.startsWith('()', open)) return '';
  throw errorReply(command.label, text.trim());
}

function isOtherRegister(answered: string, asked: string): boolean {
  if (isSameId(answered, asked)) return false;
  const [a, b] = [answered, asked].map((id) => shortObis(id)?.replace(/^.*:|[*&].*$/g, ''));
  return a !== undefined && b !== undefined && a !== b;
}

function otherAnswer(session: ReaderSession, { label }: Command, id: string): FlagError {
  session.inStep = false;
  return new FlagError('unexpected-reply', `the meter answered ${label} with ${quoted(id)}. Read again`);
}
