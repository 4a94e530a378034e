/** Writes small load files and reads them, for tests. */
import { HOUR_MS, MINUTE_MS } from '@app/core';
import type { ImportOptions } from '../import/attempt.js';
import { importProfile } from '../import/import-profile.js';
import { lastAtOrBefore } from '../search.js';

export type Lines = (string | string[])[];

/** A wall-clock time in the usual spellings. */
export interface Written {
  ms: number;
  /** 2025-06-17, 17.06.2025, 17/06/2025 and 6/17/2025. */
  ymd: string;
  dotted: string;
  dmy: string;
  mdy: string;
  /** 08:15 */
  hm: string;
  /** 2025-06-17 08:15 */
  at: string;
}

export function written(ms: number): Written {
  const iso = new Date(ms).toISOString();
  const [ymd, hm] = [iso.slice(0, 10), iso.slice(11, 16)];
  const [year = '', month = '', day = ''] = ymd.split('-');
  const mdy = `${Number(month)}/${Number(day)}/${year}`;
  return {
    ms,
    ymd,
    hm,
    mdy,
    at: `${ymd} ${hm}`,
    dotted: `${day}.${month}.${year}`,
    dmy: `${day}/${month}/${year}`,
  };
}

/** The lines for so many intervals of so many minutes, from a wall-clock time on. */
export function every(
  minutes: number,
  count: number,
  line: (start: Written, index: number, end: Written) => string | string[],
  from = '2025-06-17T00:00',
): string[] {
  const at = (index: number) => written(Date.parse(`${from}Z`) + index * minutes * MINUTE_MS);
  return Array.from({ length: count }, (_, i) => line(at(i), i, at(i + 1))).flat();
}

export function bytesOf(file: Lines | Uint8Array): Uint8Array {
  return file instanceof Uint8Array ? file : Buffer.from(`${file.flat().join('\n')}\n`);
}

/** The summary, with the profile and the mean net power at a time in UTC. */
export async function read(file: Lines | Uint8Array, options?: ImportOptions) {
  const { summary, profile } = await importProfile(bytesOf(file), options);
  const wattsAt = (time: string) => {
    const index = lastAtOrBefore(profile.edgesMs, Date.parse(`${time}Z`));
    return Math.round((profile.importWatts[index] ?? NaN) - (profile.exportWatts[index] ?? 0));
  };
  const { edgesMs, importWatts } = profile;
  const hours = ((edgesMs.at(-1) ?? 0) - (edgesMs[0] ?? 0)) / HOUR_MS;
  return { ...summary, profile, wattsAt, hours, watts: Array.from(importWatts, Math.round) };
}

/** Quarter hours that come to 800 Wh an hour, and so to 19.2 kWh a day. */
export function inWh(index: number): number {
  return [100, 250, 50, 400][index % 4] ?? 0;
}

/** Quarter hours that come to 100 Wh an hour, and so to 2.4 kWh a day. */
export function outWh(index: number): number {
  return [0, 0, 25, 75][index % 4] ?? 0;
}

/** What a register has counted before a quarter hour. */
export function countedWh(wh: (index: number) => number, index: number): number {
  return Array.from({ length: index }, (_, i) => wh(i)).reduce((a, b) => a + b, 0);
}

export function kilo(value: number, mark = '.'): string {
  return (value / 1000).toFixed(3).replace('.', mark);
}
