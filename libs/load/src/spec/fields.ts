/** Field schemas that several kinds of load share. They transform nothing, so a parsed spec parses again. */
import { z } from 'zod';
import { formatDuration, parseDuration } from '@app/core';

/** A duration within limits, kept as it was written. */
export function durationText(minMs: number, maxMs: number): z.ZodString {
  const hint = `expected a duration such as 15m or 2h, from ${formatDuration(minMs)} to ${formatDuration(maxMs)}`;
  return z.string(hint).refine((text) => {
    const durationMs = parseDuration(text);
    return durationMs !== undefined && durationMs >= minMs && durationMs <= maxMs;
  }, hint);
}

/** The milliseconds of a duration that has passed `durationText`. */
export function durationMsOf(text: string | undefined): number {
  return parseDuration(text ?? '0') ?? 0;
}

const CLOCK_HINT = 'expected a time of day such as "08:30"';
export const clockText = z.string(CLOCK_HINT).regex(/^(([01]?\d|2[0-3]):[0-5]\d|24:00)$/, CLOCK_HINT);

/** The minutes since midnight of a time that has passed `clockText`. */
export function minuteOf(clock: string): number {
  return Number(clock.slice(0, -3)) * 60 + Number(clock.slice(-2));
}

export const annualKWhSchema = z.number().positive().max(100_000_000);

/** A strict object whose complaint about a stray key lists the keys that it does take. */
export function keysOf<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `unknown key; the keys here are ${Object.keys(shape).join(', ')}`
        : undefined,
  });
}
