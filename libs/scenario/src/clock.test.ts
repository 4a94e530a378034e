import { describe, expect, it } from 'vitest';
import { changeClock, speedOf, startClock, timeOn } from './clock.js';

describe('the simulated clock', () => {
  const clock = startClock(1_000_000, 500, 60);

  it('is start + (wall - anchor) * speed, and never before its anchor', () => {
    expect([400, 500, 510].map((wallMs) => timeOn(clock, wallMs))).toEqual([1_000_000, 1_000_000, 1_000_600]);
  });

  it('is anchored anew at a jump, and keeps its speed', () => {
    const jumped = changeClock(clock, { advanceMs: 9000 }, 1_000_600, 510);
    expect(timeOn(jumped, 520)).toBe(1_000_600 + 9000 + 600);
  });

  it('holds itself at `until`, and stays held through a jump until it is given a speed', () => {
    const limited = changeClock(clock, { untilMs: 1_006_000 }, 1_000_000, 500);
    expect([timeOn(limited, 99_999), speedOf(limited, 1_006_000)]).toEqual([1_006_000, 0]);
    const jumped = changeClock(limited, { advanceMs: 1000 }, 1_006_000, 700);
    expect(timeOn(jumped, 800)).toBe(1_007_000);
    expect(timeOn(changeClock(jumped, { speed: 2 }, 1_007_000, 800), 900)).toBe(1_007_200);
  });

  it('refuses to go back, or into a year that a meter cannot show', () => {
    expect(() => changeClock(clock, { untilMs: 5 }, 1_000_000, 500)).toThrow('past it already');
    expect(() => changeClock(clock, { advanceMs: Date.UTC(2100, 0) }, 1_000_000, 500)).toThrow(
      'cannot go past 2099',
    );
  });
});
