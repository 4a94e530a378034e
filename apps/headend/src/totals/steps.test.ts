import { describe, expect, it } from 'vitest';
import { HOUR_MS, Zone, isoTime } from '@app/core';
import type { Step } from '../api-types/index.js';
import { stepEdges } from './steps.js';

function edges(from: string, to: string, step: Step, zone: string): number[] {
  return stepEdges(Date.parse(from), Date.parse(to), step, Zone.of(zone), 100);
}

function hoursBetween(times: number[]): number[] {
  return times.slice(1).map((timeMs, i) => (timeMs - (times[i] ?? NaN)) / HOUR_MS);
}

describe('stepEdges', () => {
  it('makes days of 23 and 25 hours when the clocks change', () => {
    expect(hoursBetween(edges('2026-03-28T12:00Z', '2026-03-30T12:00Z', '1d', 'Europe/Berlin'))).toEqual([
      24, 23, 24,
    ]);
    expect(hoursBetween(edges('2026-10-24T12:00Z', '2026-10-26T12:00Z', '1d', 'Europe/Berlin'))).toEqual([
      24, 25, 24,
    ]);
  });

  it('begins a day that has no midnight when the clocks jump', () => {
    expect(hoursBetween(edges('2026-09-05T12:00Z', '2026-09-07T12:00Z', '1d', 'America/Santiago'))).toEqual([
      24, 23, 24,
    ]);
  });

  it('keeps the two passes of a repeated hour apart', () => {
    expect(hoursBetween(edges('2026-10-24T23:00Z', '2026-10-25T03:00Z', '1h', 'Europe/Berlin'))).toEqual([
      1, 1, 1, 1,
    ]);
  });

  it('follows a zone that is half an hour off', () => {
    expect(edges('2026-03-10T00:00Z', '2026-03-10T00:30Z', '1h', 'Asia/Kolkata').map(isoTime)).toEqual([
      '2026-03-09T23:30:00Z',
      '2026-03-10T00:30:00Z',
    ]);
  });
});
