import { describe, expect, it } from 'vitest';
import { type Figure, inTurn, median, meetsTarget, percentile } from './figures.js';

describe('figures', () => {
  it('takes the median and percentiles of unsorted samples', () => {
    expect([median([30, 4, 200]), median([10, 1, 3, 2])]).toEqual([30, 2.5]);
    const hundred = Array.from({ length: 100 }, (_, i) => 100 - i);
    expect([percentile(hundred, 0.95), percentile(hundred, 1)]).toEqual([95, 100]);
  });

  it('misses a target when any bound fails, or when there is nothing to hold against it', () => {
    const figure: Figure = { name: '', unit: '', samples: [6], baseline: { name: '', samples: [10] } };
    expect(meetsTarget({ ...figure, target: { ratioAtLeast: 0.6, atMost: 6 } })).toBe(true);
    expect(meetsTarget({ ...figure, target: { ratioAtLeast: 0.61, atMost: 6 } })).toBe(false);
    expect(meetsTarget({ ...figure, target: { ratioAtLeast: 0.6, atMost: 5 } })).toBe(false);
    expect(meetsTarget({ ...figure, baseline: undefined, target: { ratioAtMost: 2 } })).toBe(false);
    expect(meetsTarget({ ...figure, samples: [], target: { atMost: 5 } })).toBe(false);
  });

  it('lets contenders take turns', async () => {
    let turn = 0;
    expect(await inTurn(2, { ours: () => ++turn, theirs: () => ++turn })).toEqual({
      ours: [1, 3],
      theirs: [2, 4],
    });
  });
});
