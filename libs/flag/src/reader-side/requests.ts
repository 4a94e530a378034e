/** The commands that a dialect uses to read ranges and registers, to write, and to set the clock. */
import { InputError, MINUTE_MS, quoted, Zone } from '@app/core';
import type { TimeRange } from '../data/index.js';
import { stampDigits } from '../data/stamps.js';
import type { Command } from './commands.js';
import type { MeterTarget } from './target.js';

/** Printable ASCII without brackets, which would end a data set early. */
const FIELD = /^[ -'*-~]{0,128}$/;
/** What W5 carries when no password is set. */
const BLANK_PASSWORD = '00000000';
const UTC = Zone.of('UTC');
/** A limit has no century. Beyond the years that it surely means in every zone, it is left open. */
const EARLIEST_LIMIT_MS = Date.UTC(2000, 0, 1, 12);
const LATEST_LIMIT_MS = Date.UTC(2069, 11, 31);

export function readRequest({ dialect }: MeterTarget, id: string): Command {
  return command(dialect.readCommand, checkId(id), `(${dialect.readArgument})`);
}

export function writeRequest(target: MeterTarget, id: string, value: string): Command {
  const name = /^R[56]$/.test(target.dialect.readCommand) ? 'W5' : 'W1';
  return write(target, name, checkId(id), field(value, 'a value'));
}

/** Limits are whole minutes, so the range grows to them. */
export function rangeRequest(target: MeterTarget, id: string, range: TimeRange): Command {
  const { profileCommand, blockLines, rangeOverlapMs } = target.dialect;
  const fromMs = (range.fromMs ?? -Infinity) - rangeOverlapMs;
  const toMs = (range.toMs ?? Infinity) + rangeOverlapMs;
  const from = fromMs < EARLIEST_LIMIT_MS ? '' : limit(target, Math.floor(fromMs / MINUTE_MS));
  const to = toMs > LATEST_LIMIT_MS ? '' : limit(target, Math.ceil(toMs / MINUTE_MS));
  return command(profileCommand, id, `(${from};${to}${profileCommand === 'R6' ? `;${blockLines}` : ''})`);
}

/** Each is built just before it is sent, so that the date is right if midnight passes between two. */
export function clockWrites(target: MeterTarget): ((utcMs: number) => Command)[] {
  const { clockForm } = target.dialect;
  const digits = (utcMs: number) => stampDigits(Math.round(utcMs / 1000) * 1000, target.zone);
  if (clockForm === 'formatted')
    return [(utcMs) => write(target, 'W2', 'C000', digits(utcMs).date + digits(utcMs).time)];
  const part = (id: string, name: 'time' | 'date', separator: string) => (utcMs: number) => {
    const { season, [name]: value } = digits(utcMs);
    if (clockForm === 'vdew') return write(target, 'W5', id, season + value);
    return write(
      target,
      'W1',
      id,
      clockForm === 'plain' ? value : value.replace(/\d\d(?!$)/g, `$&${separator}`),
    );
  };
  return [part('0.9.1', 'time', ':'), part('0.9.2', 'date', '-')];
}

/** Gives the id back, if it can be sent. */
export function checkId(id: string): string {
  return field(id, 'an id');
}

function write(target: MeterTarget, name: string, id: string, value: string): Command {
  const password = name === 'W5' ? `(${target.password ?? BLANK_PASSWORD})` : '';
  return command(name, id, `(${value})${password}`);
}

function command(name: string, id: string, brackets: string): Command {
  return { name, dataSet: id + brackets, label: `${name} ${id}` };
}

function limit({ zone, dialect }: MeterTarget, minutes: number): string {
  const { season, date, time } = stampDigits(minutes * MINUTE_MS, dialect.rangeForm === 'utc' ? UTC : zone);
  return { season, plain: '', utc: '2' }[dialect.rangeForm] + date + time.slice(0, 4);
}

function field(text: string, what: string): string {
  if (FIELD.test(text)) return text;
  throw new InputError(
    'bad-data-set',
    `${quoted(text)} cannot be sent as ${what}; use up to 128 ASCII characters without brackets`,
  );
}
