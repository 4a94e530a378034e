/** Times as callers of the typed API give them. */
import { InputError, parseInstant, quoted } from '@app/core';
import type { Range } from './client-types.js';

export function instantOf(text: string): number {
  const timeMs = parseInstant(text);
  if (timeMs !== undefined) return timeMs;
  throw new InputError('bad-time', `${quoted(text)} is not a time such as 2026-03-10T00:00:00Z`);
}

export function rangeOf({ from, to }: Range = {}): { fromMs: number | undefined; toMs: number | undefined } {
  return {
    fromMs: from === undefined ? undefined : instantOf(from),
    toMs: to === undefined ? undefined : instantOf(to),
  };
}
