import { describe, expect, it } from 'vitest';
import { normal, streamKey, uniform } from './random.js';

const DRAWS = 100_000;
const mean = (draw: (i: number) => number) =>
  Array.from({ length: DRAWS }, (_, i) => draw(i)).reduce((a, b) => a + b) / DRAWS;

describe('seeded streams', () => {
  const key = streamKey(1, 'test');

  it('draw uniformly: mean 1/2, variance 1/12', () => {
    expect(mean((i) => uniform(key, i))).toBeCloseTo(1 / 2, 2);
    expect(mean((i) => (uniform(key, i) - 0.5) ** 2)).toBeCloseTo(1 / 12, 2);
  });

  it('draw normally: mean 0, variance 1', () => {
    expect(mean((i) => normal(key, i))).toBeCloseTo(0, 1);
    expect(mean((i) => normal(key, i) ** 2)).toBeCloseTo(1, 1);
  });

  it('are uncorrelated between neighbouring addresses', () => {
    const draw = (i: number) => uniform(streamKey(1, 'load', String(10_000_000 + i))) - 0.5;
    expect(Math.abs(mean((i) => draw(i) * draw(i + 1)) * 12)).toBeLessThan(0.02);
  });

  it('tell labels apart that join to the same text', () => {
    expect(streamKey(1, 'ab', 'c')).not.toBe(streamKey(1, 'a', 'bc'));
  });
});
