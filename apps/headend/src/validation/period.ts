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

export function startOf(period: Pick<Period, 'endMs' | 'minutes'>): number {
  return period.endMs - period.minutes * MINUTE_MS;
}
