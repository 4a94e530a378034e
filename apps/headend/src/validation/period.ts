/** A period as the head-end keeps it. */
import { MINUTE_MS } from '@app/core';
import type { Quality } from '@app/db';
import type { ProfilePeriod } from '@app/flag';

export interface Period {
  readonly endMs: number;
  readonly minutes: number;
  readonly status: number;
  readonly quality: Quality;
  readonly importKWh: string | null;
  readonly exportKWh: string | null;
}

export const CHANNELS = ['importKWh', 'exportKWh'] as const;
export type Channel = (typeof CHANNELS)[number];

export function periodOf({ startMs, endMs, status, suspect, values }: ProfilePeriod): Period {
  let importKWh = null;
  let exportKWh = null;
  for (const { obis, value } of values) {
    if (obis === '1.29.0') importKWh = value;
    else if (obis === '2.29.0') exportKWh = value;
  }
  const minutes = Math.round((endMs - startMs) / MINUTE_MS);
  return {
    endMs,
    minutes,
    status: status | 0,
    quality: suspect ? 'suspect' : 'actual',
    importKWh,
    exportKWh,
  };
}

const POINT = 0x2e;
const ZERO = 0x30;
/** The digits of a text this long make an exact double, so one division rounds as `Number` does. */
const MAX_EXACT_LENGTH = 15;

/** A channel's value as a number, and 0 for none. On short decimals it is several times as fast as `Number`. */
export function kWhOf(value: string | null): number {
  if (value === null || value.length > MAX_EXACT_LENGTH) return Number(value);
  let units = 0;
  let scale = 0;
  for (let at = 0; at < value.length; at++) {
    const char = value.charCodeAt(at);
    if (char === POINT) scale = 1;
    else if (char < ZERO || char > ZERO + 9) return Number(value);
    else {
      units = units * 10 + (char - ZERO);
      scale *= 10;
    }
  }
  return units / (scale || 1);
}

export function startOf(period: Pick<Period, 'endMs' | 'minutes'>): number {
  return period.endMs - period.minutes * MINUTE_MS;
}
