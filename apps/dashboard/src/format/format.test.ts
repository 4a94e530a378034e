import { describe, expect, test } from 'vitest';
import { decimal, drift, duration, percent, scaled } from './numbers';
import { dateTime, iso, rangeOfDays, startOfDay, timeSpan } from './times';
import { detailOf, sentence, wordsOf } from './words';

describe('numbers', () => {
  test('a decimal string keeps digits that a float would lose', () => {
    expect(decimal('9007199254740993.001', 3)).toBe('9,007,199,254,740,993.001');
  });

  test('what rounds to zero has no minus, and no value is a dash', () => {
    expect([decimal(-0.0001, 3), decimal(-1.5, 1), decimal(null)]).toEqual(['0.000', '−1.5', '–']);
  });

  test.each([
    ['0', '0', 'kW'],
    ['2.4', '2.400', 'kW'],
    ['600', '600.0', 'kW'],
    ['7800', '7.800', 'MW'],
    ['-1250000', '−1.250', 'GW'],
  ])('%s kW is shown as %s %s', (kW, value, unit) => {
    expect(scaled(kW, 'W')).toEqual({ value, unit });
  });

  test('only the whole is 100 %', () => {
    expect([1, 0.9999999, 0.29, null].map((share) => percent(share).value)).toEqual([
      '100',
      '99.99',
      '29.00',
      '–',
    ]);
  });

  test('lengths of time take the unit that suits them, and drift its sign', () => {
    expect(duration(999)).toEqual({ value: '999', unit: 'ms' });
    expect(duration(3 * 86_400_000)).toEqual({ value: '3.0', unit: 'd' });
    expect(drift(3_000_000)).toEqual({ value: '+50', unit: 'min' });
    expect(drift(-400)).toEqual({ value: '−0.4', unit: 's' });
  });
});

describe('times', () => {
  test('are written in the zone, with midnight as 00', () => {
    expect(dateTime('2026-03-09T23:00:00Z', 'Europe/Berlin')).toBe('2026-03-10 00:00:00');
    expect(dateTime('2026-03-09T23:00:00Z', 'Asia/Kathmandu')).toBe('2026-03-10 04:45:00');
    expect(dateTime('soon', 'UTC')).toBe('–');
  });

  test('a span names its second date only if that is another', () => {
    const fromMs = Date.parse('2026-03-10T23:30:00Z');
    expect(timeSpan(fromMs, fromMs + 900_000, 'UTC')).toBe('2026-03-10 23:30 – 23:45');
    expect(timeSpan(fromMs, fromMs + 1_800_000, 'UTC')).toBe('2026-03-10 23:30 – 2026-03-11 00:00');
  });

  test('the days on which the clocks change have 23 and 25 hours', () => {
    expect(rangeOfDays('2026-03-29', '2026-03-29', 'Europe/Berlin')).toEqual({
      from: '2026-03-28T23:00:00Z',
      to: '2026-03-29T22:00:00Z',
    });
    expect(rangeOfDays('2026-10-25', '2026-10-25', 'Europe/Berlin')).toEqual({
      from: '2026-10-24T22:00:00Z',
      to: '2026-10-25T23:00:00Z',
    });
  });

  test('a day without a midnight begins at one o’clock', () => {
    // Cuba goes from 00:00 at UTC−5 to 01:00 at UTC−4.
    expect(iso(startOfDay('2024-03-10', 'America/Havana'))).toBe('2024-03-10T05:00:00Z');
  });

  test('a date that is half typed leaves its side open', () => {
    expect(rangeOfDays('0002-03-10', '', 'UTC')).toEqual({ from: undefined, to: undefined });
  });
});

describe('words', () => {
  test('codes become words', () => {
    expect(wordsOf('power-failed')).toBe('Power failed');
  });

  test('an event’s detail does not repeat its kind', () => {
    expect(detailOf('fault-began', 'fault began, battery low')).toBe('Battery low');
    expect(detailOf('power-failed', 'power failed')).toBe('');
    expect(detailOf('unknown', 'bit 20')).toBe('Bit 20');
  });

  test('a clause becomes a sentence, but the name of a key keeps its case', () => {
    expect(sentence('no reply came')).toBe('No reply came.');
    expect(sentence('timeoutMs is too short.')).toBe('timeoutMs is too short.');
  });
});
