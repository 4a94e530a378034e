/** Turns the options of `flagfleet read` into a meter and what to ask of it. Nothing is sent before all are checked. */
import { InputError, Zone, isoTime, parseDuration, parseInstant, plainIssue, quoted } from '@app/core';
import {
  checkId,
  checkTarget,
  type Dialect,
  dialectSchema,
  type MeterTarget,
  type TimeRange,
} from '@app/flag';

export interface ReadFlags {
  address?: string;
  password?: string;
  register?: string[];
  profile?: boolean;
  logbook?: boolean;
  from?: string;
  to?: string;
  zone: string;
  json?: boolean;
  trace?: boolean;
  mode?: string;
  baud?: string;
  fixedRate?: boolean;
  parityBit?: boolean;
  checksum?: string;
  timeout?: string;
  dialect?: string[];
}

export interface ReadPlan {
  readonly target: MeterTarget;
  /** Undefined for a readout. */
  readonly programming?: { readonly registers: readonly string[]; readonly range: TimeRange };
}

export function planRead(flags: ReadFlags, nowMs: number): ReadPlan {
  const zone = Zone.of(flags.zone);
  const target = { address: flags.address ?? '', password: flags.password, zone, dialect: dialectOf(flags) };
  checkTarget(target);
  const range = { fromMs: instantOf('--from', flags.from, nowMs), toMs: instantOf('--to', flags.to, nowMs) };
  const ranged = flags.profile ?? flags.logbook;
  if (!ranged && (range.fromMs ?? range.toMs) !== undefined)
    throw badOption('--from and --to need --profile or --logbook');
  if (range.fromMs !== undefined && range.toMs !== undefined && range.fromMs >= range.toMs)
    throw badOption(`--from (${isoTime(range.fromMs)}) must be before --to (${isoTime(range.toMs)})`);
  if (!ranged && !flags.register) return { target };
  if (flags.register?.length === 0) throw badOption('--register needs an id, such as 1.8.0');
  if (target.dialect.mode === 'D')
    throw badOption('a mode D meter only sends readouts; leave out --register, --profile and --logbook');
  return { target, programming: { registers: (flags.register ?? []).map(checkId), range } };
}

function instantOf(option: string, text: string | undefined, nowMs: number): number | undefined {
  if (text === undefined) return undefined;
  const timeMs = parseInstant(text) ?? nowMs - (parseDuration(text) ?? NaN);
  if (!Number.isNaN(timeMs)) return timeMs;
  throw badOption(
    `${option} ${quoted(text)} is not a time; use 2026-03-10, 2026-03-10T12:00:00Z (with Z or an offset) or a duration ago such as 2d`,
  );
}

/** This command shows and does not store, so it takes an unchecked readout and says that it is one. */
function dialectOf(flags: ReadFlags): Dialect {
  const { mode, baud, fixedRate, parityBit, checksum, timeout } = flags;
  const timeoutMs = timeout === undefined ? undefined : parseDuration(timeout);
  if (timeout !== undefined && timeoutMs === undefined)
    throw badOption(`--timeout ${quoted(timeout)} is not a duration; use one such as 500ms or 10s`);
  const named = {
    mode: mode?.toUpperCase().replace('AUTO', 'auto'),
    baud: baud && Number(baud),
    fixedRate,
    parityBit,
    checksum,
    timeoutMs,
  };
  const settings = [
    ['allowUnchecked', true],
    ...(flags.dialect ?? []).flatMap(settingsOf),
    ...Object.entries(named).filter(([, value]) => value !== undefined),
  ];
  const result = dialectSchema.safeParse(Object.fromEntries(settings));
  if (result.success) return result.data;
  const problems = result.error.issues.map((issue) =>
    issue.code === 'unrecognized_keys'
      ? `there is no dialect setting ${issue.keys.map((key) => quoted(key)).join(' or ')}; there are ${Object.keys(dialectSchema.shape).join(', ')}`
      : `dialect setting ${issue.path.join('.')}: ${plainIssue(issue.message)}`,
  );
  throw badOption(problems.join('\n'));
}

function settingsOf(text: string): [string, unknown][] {
  if (!text.trimStart().startsWith('{')) return text.split(',').map(settingOf);
  try {
    return Object.entries(JSON.parse(text) as object);
  } catch {
    throw badOption(`--dialect ${quoted(text)} is not JSON; use {"checksum":"sum"} or checksum=sum`);
  }
}

/** A key alone switches a setting on. */
function settingOf(pair: string): [string, unknown] {
  const [key = '', value = 'true'] = pair.split(/=(.*)/s).map((part) => part.trim());
  if (value === 'true' || value === 'false') return [key, value === 'true'];
  if (/^(0|[1-9]\d*)(\.\d+)?$/.test(value)) return [key, Number(value)];
  return [key, key.endsWith('Ms') ? (parseDuration(value) ?? value) : value];
}

function badOption(message: string): InputError {
  return new InputError('bad-option', message);
}
