/** Durations and instants as users write them. Inside the program both are milliseconds. */
import { z } from 'zod';

export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const UNIT_MS: Record<string, number> = { d: DAY_MS, h: HOUR_MS, m: MINUTE_MS, s: SECOND_MS, ms: 1 };
const PART = /(\d+(?:\.\d+)?)\s?(ms|d|h|m|s)\s?/g;
const MAX_DURATION_MS = 36_500 * DAY_MS;

/** Reads `90s`, `15m`, `1h30m` or `0`, up to a hundred years; undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  if (text === '0') return 0;
  if (text === '' || text.length > 40 || text.replace(PART, '') !== '') return undefined;
  let totalMs = 0;
  for (const [, count, unit = ''] of text.matchAll(PART)) totalMs += Number(count) * (UNIT_MS[unit] ?? NaN);
  return totalMs <= MAX_DURATION_MS ? Math.round(totalMs) : undefined;
}

/** The inverse of parseDuration, in the largest unit that is exact. */
export function formatDuration(durationMs: number): string {
  if (durationMs === 0) return '0s';
  const [unit, unitMs] = Object.entries(UNIT_MS).find(([, size]) => durationMs % size === 0) ?? ['ms', 1];
  return `${durationMs / unitMs}${unit}`;
}

/** UTC ISO 8601, with a fraction only where there is one. */
export function isoTime(timeMs: number): string {
  return new Date(timeMs).toISOString().replace('.000Z', 'Z');
}

const INSTANT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(Z|[+-]\d\d:\d\d))?$/;

/** Reads ISO 8601 with an offset, or a bare date as its midnight in UTC; undefined for anything else. */
export function parseInstant(text: string): number | undefined {
  const [, date, time = '00:00', offset = 'Z'] = INSTANT.exec(text) ?? [];
  if (date === undefined) return undefined;
  const timeMs = Date.parse(`${date}T${time}${offset}`);
  // Date.parse takes 30 February for 2 March.
  return !Number.isNaN(timeMs) && isoTime(Date.parse(date)).startsWith(date) ? timeMs : undefined;
}

const DURATION_HINT = 'expected a duration such as 90s, 15m or 2d';
const INSTANT_HINT = 'expected a time such as 2026-03-10T00:00:00Z';

/** A duration in a scenario or request; gives milliseconds. */
export const durationSchema = z
  .union([z.string(), z.literal(0)], DURATION_HINT)
  .transform((value, context) => parseDuration(String(value)) ?? refuse(context, DURATION_HINT));

/** An instant in a scenario or request; gives milliseconds since 1970. */
export const instantSchema = z
  .string(INSTANT_HINT)
  .transform((text, context) => parseInstant(text) ?? refuse(context, INSTANT_HINT));

function refuse(context: z.RefinementCtx, message: string): never {
  context.addIssue({ code: 'custom', message });
  return z.NEVER;
}
