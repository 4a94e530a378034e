import { describe, expect, it } from 'vitest';
import {
  type DateOrder,
  DecimalSurvey,
  type Stamp,
  chooseDateOrder,
  parseNumber,
  parseStamp,
  stampOfNumber,
} from './index.js';

function isoOf(stamp: Stamp | undefined, order: DateOrder = 'dmy'): string {
  const timeMs = (stamp?.date?.[order] ?? NaN) + (stamp?.timeMs ?? 0) - (stamp?.offsetMs ?? 0);
  return new Date(timeMs).toISOString().slice(0, 16);
}

describe('numbers', () => {
  it.each([
    ['.5', 0.5],
    ['0E-20', 0],
    ['-12,5', -12.5],
    ['1,5E+02', 150],
    ['1.234,5', 1234.5],
    ['1,234.5', 1234.5],
    ['1,234,567', 1_234_567],
    ['1\u202f234,5', 1234.5],
    ["1'234.5", 1234.5],
    ['−３０．７', -30.7],
    ['(4)', -4],
  ])('reads %s', (text, value) => {
    expect(parseNumber(text)).toBe(value);
  });

  it.each(['', '?', 'NaN', 'Infinity', '1e999', '0x10', '1.2.3', 'about 3', '12 5', '-'])(
    'refuses %j',
    (text) => {
      expect(parseNumber(text)).toBeNaN();
    },
  );

  it('reads a lone mark before three digits as it is told', () => {
    expect([
      parseNumber('1,234', 'point'),
      parseNumber('1,234', 'comma'),
      parseNumber('1.234', 'comma'),
    ]).toEqual([1234, 1.234, 1234]);
  });

  it.each([
    ['1,234 0,5', ',', 'comma'],
    ['1,234 12.5', ',', 'point'],
    ['1,234 2,345', ';', 'comma'],
    ['1.234 2.345', ';', 'point'],
    ['1,234 950', ',', undefined],
    ['1.234 950', ';', undefined],
  ])('judges %s between %j', (texts, delimiter, verdict) => {
    const survey = new DecimalSurvey();
    for (const text of texts.split(' ')) survey.see(text);
    expect(survey.verdict(delimiter)).toBe(verdict);
  });
});

describe('time stamps', () => {
  it.each([
    '2026-03-31T13:05:00.0000000',
    '2026-03-31 15:05:00+02',
    '2026-03-31T09:05-0400',
    '2026-03-31T15:05:00+02:00[Europe/Berlin]',
    '2026/3/31 1:05 PM',
    '31.03.26 15:05 CEST',
    '31-03-2026 13.05',
    '31/3/2026, 13h05',
    'Tue, 31 Mar 2026 13:05:00 GMT',
    'Tue Mar 31 13:05:00 UTC 2026',
    'March 31st, 2026 at 1:05\u202fp.m.',
    '31. März 2026 13:05 Uhr',
    '31-mars-26 13:05',
    '2026年3月31日 13:05',
    '13:05 31/03/2026',
    '202603311305',
    '20260331T130500Z',
  ])('reads %s', (text) => {
    expect(isoOf(parseStamp(text))).toBe('2026-03-31T13:05');
  });

  it('reads midnight in every way', () => {
    for (const text of ['2026-03-30 24:00', '2026-03-31 12:00 AM', '2026-03-31 12am', '20260331'])
      expect(isoOf(parseStamp(text))).toBe('2026-03-31T00:00');
  });

  it.each(['', 'Total', '2026-02-30', '2026-03-31 25:00', '12.5', '1,234.5', '2026-03-31 10:00 XYZ'])(
    'refuses %j',
    (text) => {
      expect(parseStamp(text)).toBeUndefined();
    },
  );

  it('reads counts since 1970 and day numbers', () => {
    for (const value of [1_774_962_300, 1_774_962_300_000, 46_112.545139])
      expect(isoOf(stampOfNumber(value))).toBe('2026-03-31T13:05');
  });

  it.each([
    ['12/03/2026 13/03/2026', { order: 'dmy', certain: true }],
    ['03/12/2026 03/13/2026', { order: 'mdy', certain: true }],
    ['1/7/2007 2/7/2007', { order: 'dmy', certain: false }],
    ['1/7/07 1/8/07', { order: 'mdy', certain: false }],
    ['01.02.2026', { order: 'dmy', certain: true }],
    ['01/02/2026', undefined],
  ])('finds the order of %s', (texts, choice) => {
    expect(chooseDateOrder(texts.split(' ').flatMap((text) => parseStamp(text)?.date ?? []))).toEqual(choice);
  });
});
