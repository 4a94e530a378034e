import { describe, expect, it } from 'vitest';
import { Auditor } from '@app/audit';
import { type Thresholds, checksOf } from './checks.js';
import { paceOf, stagesOf } from './pace.js';
import { markup } from './report/markup.js';
import type { Sample } from './types.js';

describe('thresholds', () => {
  const energy = {
    recordedImportKWh: '1',
    recordedExportKWh: '0',
    injectedImportKWh: '1',
    injectedExportKWh: '0',
  };
  const figures = {
    headend: 'flagfleet' as const,
    audit: { ...new Auditor().result(), expected: 1000 },
    reads: {
      attempts: 10,
      succeeded: 9,
      successRate: 0.9,
      perSecond: 1,
      errors: {},
      latencyMs: { p50: 10, p95: 50, p99: 90, max: 99 },
    },
    cycles: { count: 1, longestMs: 2000, mergedTurns: 0 },
    metering: { meters: 2, ...energy, error: 0, worst: { address: '1', error: -0.02 } },
  };
  const failed = (thresholds: Partial<Thresholds>, change: Partial<Parameters<typeof checksOf>[1]> = {}) =>
    checksOf({ completeness: 1, ...thresholds }, { ...figures, ...change }).flatMap((check) =>
      check.passed ? [] : check.name,
    );

  it('pass at their limits', () => {
    const limits = {
      successRate: 0.9,
      latency: { p50: 10, p95: 50, p99: 90 },
      cycleTime: 2000,
      meteringError: 0.02,
    };
    expect(failed({ completeness: 0.999, ...limits }, { audit: { ...figures.audit, missing: 1 } })).toEqual(
      [],
    );
  });

  it('fail just beyond them', () => {
    const limits = {
      successRate: 0.91,
      latency: { p50: 9, p95: 49, p99: 89 },
      cycleTime: 1999,
      meteringError: 0.019,
    };
    expect(
      failed({ completeness: 0.999, ...limits }, { audit: { ...figures.audit, missing: 2 } }).join(),
    ).toBe('completeness,successRate,latency.p50,latency.p95,latency.p99,cycleTime,meteringError');
  });

  it.each(['duplicated', 'mismatched', 'unexpected'])('never allow a row that is %s', (kind) => {
    expect(failed({ completeness: 0 }, { audit: { ...figures.audit, [kind]: 1 } })).toEqual([kind]);
  });

  it('fail where nothing could be measured', () => {
    const nothing = { audit: new Auditor().result(), cycles: null };
    expect(failed({ cycleTime: 1000 }, nothing)).toEqual(['completeness', 'cycleTime']);
    expect(failed({ completeness: 0 }, nothing)).toEqual([]);
  });

  it('never show a share that is nearly whole as 100 %', () => {
    const [check] = checksOf(
      { completeness: 1 },
      { ...figures, audit: { ...figures.audit, expected: 10_000_000, missing: 1 } },
    );
    expect(check?.text).toBe('99.999 % (at least 100 %): 1 of 10,000,000 rows missing');
  });
});

describe('pace', () => {
  const EVERY_MS = 900_000;
  const first: Sample = {
    wallMs: 0,
    now: 'a',
    meters: 100,
    attempts: 0,
    succeeded: 0,
    backlog: 0,
    lagMs: 0,
    mergedTurns: 0,
    workerActiveMs: [500, 500],
  };
  const behind = (change: Partial<Sample>, start = first) =>
    paceOf([start, { ...start, wallMs: 10_000, attempts: 1000, ...change }], EVERY_MS).behind;

  it('is kept while no turns are lost, however busy the simulator is', () => {
    expect(behind({ mergedTurns: 10, workerActiveMs: [10_400, 600] })).toBeNull();
  });

  it("is the head-end's to lose while the simulator has time to spare", () => {
    expect(behind({ mergedTurns: 400, workerActiveMs: [3000, 3000] })).toBe('headend');
    expect(behind({ lagMs: 2 * EVERY_MS, backlog: 80 })).toBe('headend');
  });

  it("is the simulator's to lose if any one worker has none", () => {
    expect(behind({ mergedTurns: 400, workerActiveMs: [600, 9900] })).toBe('simulator');
    expect(behind({ workerActiveMs: [600, 9900] }, { ...first, lagMs: null, mergedTurns: null })).toBe(
      'simulator',
    );
  });

  it('is told for each stage', () => {
    const samples = [
      first,
      { ...first, wallMs: 2000, now: 'b', meters: 500, attempts: 100, succeeded: 100 },
      { ...first, wallMs: 4000, meters: 500, attempts: 500, succeeded: 400, mergedTurns: 100 },
    ];
    expect(stagesOf(samples, EVERY_MS)).toMatchObject([
      { start: 'a', meters: 100, readsPerSecond: 50, successRate: 1, pace: { behind: null } },
      { start: 'b', meters: 500, readsPerSecond: 200, successRate: 0.75, pace: { behind: 'headend' } },
    ]);
  });
});

it('keeps text as text in pages and XML', () => {
  expect(markup`<p title="${'"\'&'}">${['<b>\x1b\uD800', markup`<i>`, false]}</p>`.text).toBe(
    '<p title="&#34;&#39;&#38;">&#60;b&#62;\\x1b\uFFFD<i></p>',
  );
});
