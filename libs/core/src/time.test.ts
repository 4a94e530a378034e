import { describe, expect, it } from 'vitest';
import { formatDuration, parseDuration, parseInstant } from './time.js';

describe('durations', () => {
  it.each([
    ['90s', 90_000],
    ['15m', 900_000],
    ['2d', 172_800_000],
    ['1h30m', 5_400_000],
    ['1.5h', 5_400_000],
    ['250ms', 250],
    ['0', 0],
  ])('reads %s', (text, expectedMs) => expect(parseDuration(text)).toBe(expectedMs));

  it.each(['', '15', 'm', '-5m', '15 minutes', '1e3s', '36501d'])('refuses "%s"', (text) =>
    expect(parseDuration(text)).toBeUndefined(),
  );

  it('writes the largest unit that is exact', () => {
    expect([90_000, 7_200_000, 1500].map(formatDuration)).toEqual(['90s', '2h', '1500ms']);
  });
});

describe('instants', () => {
  it('reads an offset, and a bare date as midnight in UTC', () => {
    expect(parseInstant('2026-03-10T01:00:00+01:00')).toBe(Date.UTC(2026, 2, 10));
    expect(parseInstant('2026-03-10')).toBe(Date.UTC(2026, 2, 10));
  });

  it.each(['2026-02-30', '2026-03-10T00:00:00', '10/03/2026', '2026-03-10T25:00:00Z'])('refuses %s', (text) =>
    expect(parseInstant(text)).toBeUndefined(),
  );
});
