import { describe, expect, it } from 'vitest';
import { Zone } from './zone.js';

// The EU changes its clocks at 01:00 UTC on the last Sundays of March and October: in 2026, the 29th and the 25th.
describe('a zone', () => {
  const berlin = Zone.of('Europe/Berlin');

  it('changes to summer time at the exact second', () => {
    expect(berlin.isSummer(Date.UTC(2026, 2, 29, 0, 59, 59))).toBe(false);
    expect(berlin.isSummer(Date.UTC(2026, 2, 29, 1))).toBe(true);
    expect(berlin.toLocal(Date.UTC(2026, 2, 29, 1))).toBe(Date.UTC(2026, 2, 29, 3));
  });

  it('has no instant for a skipped time and two for a repeated one', () => {
    expect(berlin.instantsOf(Date.UTC(2026, 2, 29, 2, 30))).toEqual([]);
    expect(berlin.instantsOf(Date.UTC(2026, 9, 25, 2, 30))).toEqual([
      Date.UTC(2026, 9, 25, 0, 30),
      Date.UTC(2026, 9, 25, 1, 30),
    ]);
  });

  it('knows that January is summer in Sydney', () => {
    expect(Zone.of('Australia/Sydney').isSummer(Date.UTC(2026, 0, 15))).toBe(true);
  });

  it('names an unknown zone', () => {
    expect(() => Zone.of('Mars/Olympus')).toThrow('"Mars/Olympus" is not a time zone');
  });
});
