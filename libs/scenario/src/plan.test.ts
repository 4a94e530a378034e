import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { HOUR_MS } from '@app/core';
import { draftEventEnd, draftMeters } from './drafts.js';
import type { PlannedFault } from './planned-fault.js';
import { shuffled } from './shuffle.js';
import { START_MS, planOf } from './testing/plan-of.js';
import type { PlannedEvent } from './timeline.js';

const groups = [
  { name: 'a', count: 10 },
  { name: 'b', count: 1000 },
];
const faultOf = (fault: object, seed = 1) =>
  planOf({ seed, groups, faults: [{ kind: 'silent', ...fault }] }).faults[0] as PlannedFault;
const aimedAt = (aim: object, seed = 1) => [...faultOf(aim, seed).target.indexes()];
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);

describe('an aim', () => {
  it('is narrowed by each of its keys', () => {
    expect(aimedAt({})).toHaveLength(1010);
    expect(aimedAt({ group: 'a' })).toEqual(upTo(10));
    expect(aimedAt({ group: 'a', gateway: 1 })).toEqual([1, 5, 9]);
    expect(aimedAt({ group: 'a', gateway: 6522 })).toEqual([1, 5, 9]);
    expect(aimedAt({ group: 'a', meters: ['10000020', '010000003', '10000003'] })).toEqual([2]);
  });

  it.each([
    [{ share: 0.1, group: 'a' }, 1],
    [{ share: 0.001, group: 'a' }, 1],
    [{ share: 0.25, group: 'b' }, 250],
    [{ share: 0.2, group: 'b', gateway: 3 }, 50],
    [{ share: 0.5, meters: ['10000001', '10000005', '10000500', '10000900'] }, 2],
    [{ share: 0 }, 0],
  ])('takes an exact share: %j is %i', (aim, count) => {
    expect(aimedAt(aim)).toHaveLength(count);
  });

  it('picks by the seed', () => {
    expect(aimedAt({ share: 0.1 }, 1)).toEqual(aimedAt({ share: 0.1 }, 1));
    expect(aimedAt({ share: 0.1 }, 1)).not.toEqual(aimedAt({ share: 0.1 }, 2));
  });

  it('keeps its share when meters are added', () => {
    const plan = planOf({
      groups,
      faults: [
        { kind: 'echo', group: 'a', share: 0.5 },
        { kind: 'echo', group: 'a' },
      ],
    });
    const before = plan.faults.map((fault) => [...fault.target.indexes()]);
    plan.apply(draftMeters(plan, { name: 'a', count: 2 }, START_MS));
    expect(plan.faults.map((fault) => [...fault.target.indexes()])).toEqual([
      before[0],
      [...upTo(10), 1010, 1011],
    ]);
    expect(plan.layout.addressOf(1010)).toBe('10001011');
  });

  it('shuffles every size without losing a place', () => {
    fc.assert(
      fc.property(fc.integer(), fc.integer({ min: 1, max: 600 }), (key, size) => {
        expect(
          upTo(size)
            .map((i) => shuffled(key, i, size))
            .sort((x, y) => x - y),
        ).toEqual(upTo(size));
      }),
      { seed: 1 },
    );
  });
});

describe('a fault', () => {
  it('hits from `at`, until just before the end of `for`', () => {
    const fault = faultOf({ at: '2h', for: '3h' });
    const times = [2 * HOUR_MS - 1, 2 * HOUR_MS, 5 * HOUR_MS - 1, 5 * HOUR_MS];
    expect(times.map((afterMs) => fault.hits(0, 0, START_MS + afterMs))).toEqual([false, true, true, false]);
  });

  it("hits each meter's first n sessions within its window", () => {
    const fault = faultOf({ first: 2, at: '1h' });
    const sessions = [0, 1, 1, 1].map((hours, number) => fault.hits(3, number, START_MS + hours * HOUR_MS));
    expect(sessions).toEqual([false, true, true, false]);
    expect(fault.hits(4, 0, START_MS + HOUR_MS)).toBe(true);
  });

  it('hits the share of sessions that its probability says', () => {
    const fault = faultOf({ probability: 0.05 });
    const hits = upTo(100_000).filter((i) => fault.hits(i % 1000, Math.floor(i / 1000), START_MS)).length;
    // Four deviations of the binomial distribution: 4 * sqrt(100000 * 0.05 * 0.95) = 276.
    expect(Math.abs(hits - 5000)).toBeLessThan(276);
  });

  it('refuses connections only when it is certain and aimed at whole gateways', () => {
    const refuses = (fault: object) => faultOf({ kind: 'refuse', ...fault }).refusesConnections(1, START_MS);
    const aims = [{}, { gateway: 1 }, { gateway: 2 }, { group: 'a' }, { probability: 0.5 }, { first: 1 }];
    expect(aims.map(refuses)).toEqual([true, true, false, false, false, false]);
  });
});

describe('an event', () => {
  it('begins for each meter somewhere `within`, and lasts `for` from there', () => {
    const event = planOf({ groups, events: [{ kind: 'outage', at: '6h', within: '1h', for: '20m' }] })
      .events[0];
    const changes = upTo(1010).map(
      (index) => event?.changeFor(index, START_MS) as { atMs: number; untilMs: number },
    );
    const hours = changes.map(({ atMs }) => (atMs - START_MS) / HOUR_MS);
    expect(Math.min(...hours)).toBeGreaterThanOrEqual(6);
    expect(Math.max(...hours)).toBeLessThan(7);
    expect(new Set(hours).size).toBeGreaterThan(1000);
    expect(new Set(changes.map(({ atMs, untilMs }) => untilMs - atMs))).toEqual(new Set([1_200_000]));
  });

  it('spares a meter that is installed later, and does not begin once it is cancelled', () => {
    const plan = planOf({ groups, events: [{ kind: 'meter-swap', at: '6h' }] });
    const event = plan.events[0] as PlannedEvent;
    expect(event.changeFor(0, START_MS + 7 * HOUR_MS)).toBeUndefined();
    expect(plan.departs(0)).toBe(true);
    plan.apply(draftEventEnd(plan, 'event-1', START_MS + HOUR_MS));
    expect(plan.departs(0)).toBe(false);
  });
});

describe('stages', () => {
  it('bring meters into service in steps, each with its history', () => {
    const stages = [
      { at: 0, meters: 5 },
      { at: '1h', meters: 100 },
    ];
    const plan = planOf({ groups, stages, clock: { history: '2h' } });
    const later = START_MS + HOUR_MS;
    expect([START_MS, later - 1, later].map((nowMs) => plan.countInService(nowMs))).toEqual([5, 5, 100]);
    expect(upTo(4).map((gateway) => plan.countInService(START_MS, gateway))).toEqual([2, 1, 1, 1]);
    expect([4, 5, 100].map((index) => plan.inService(index, START_MS))).toEqual([true, false, false]);
    expect(plan.installedMs(5)).toBe(START_MS - HOUR_MS);
    expect(plan.revision(later)).toBeGreaterThan(plan.revision(START_MS));
  });
});
