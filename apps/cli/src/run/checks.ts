/** Holds a run's figures to its scenario's thresholds. */
import { counted } from '@app/core';
import type { Scenario } from '@app/scenario';
import { percent, timeText } from '../audit/audit-text.js';
import type { Check, RunReport } from './types.js';

export type Thresholds = Scenario['settings']['thresholds'];
type Figures = Pick<RunReport, 'headend' | 'audit' | 'reads' | 'cycles' | 'metering'>;

/** Only the head-end's own store could show these, so they are not claimed for an external one. */
const NEVER_ALLOWED = ['duplicated', 'mismatched', 'unexpected'] as const;

export function checksOf(
  thresholds: Thresholds,
  { headend, audit, reads, cycles, metering }: Figures,
): Check[] {
  const { completeness, successRate, latency = {}, cycleTime, meteringError } = thresholds;
  const worst = metering.worst && Math.abs(metering.worst.error);
  return [
    completenessCheck(completeness, audit),
    ...(headend === 'external' ? [] : NEVER_ALLOWED).map((name): Check => {
      const actual = audit[name];
      const text = actual === 0 ? 'none' : `${counted(actual, 'row')}, and none is allowed`;
      return { name, passed: actual === 0, limit: 0, actual, text };
    }),
    ...bounded('successRate', 'least', successRate, reads.successRate, percent, 'no read was made'),
    ...(['p50', 'p95', 'p99'] as const).flatMap((rank) =>
      bounded(`latency.${rank}`, 'most', latency[rank], reads.latencyMs[rank], timeText, 'no read succeeded'),
    ),
    ...bounded('cycleTime', 'most', cycleTime, cycles?.longestMs ?? null, timeText, 'no cycle was run'),
    ...bounded('meteringError', 'most', meteringError, worst, percent, 'no meter is in service'),
  ];
}

function completenessCheck(limit: number, { expected, missing }: Figures['audit']): Check {
  const name = 'completeness';
  if (expected === 0) {
    const text = 'nothing was compared, as no period closed; lengthen duration, or give clock.history';
    return { name, passed: limit === 0, limit, actual: null, text };
  }
  const actual = (expected - missing) / expected;
  const lack = missing > 0 ? `: ${missing.toLocaleString('en')} of ${counted(expected, 'row')} missing` : '';
  return {
    name,
    passed: actual >= limit,
    limit,
    actual,
    text: `${percent(actual)} (at least ${percent(limit)})${lack}`,
  };
}

/** No check without a limit. A limit on what could not be measured fails. */
function bounded(
  name: string,
  bound: 'least' | 'most',
  limit: number | undefined,
  actual: number | null,
  show: (value: number) => string,
  whyNone: string,
): Check[] {
  if (limit === undefined) return [];
  if (actual === null) return [{ name, passed: false, limit, actual, text: `not measured, as ${whyNone}` }];
  const passed = bound === 'least' ? actual >= limit : actual <= limit;
  return [{ name, passed, limit, actual, text: `${show(actual)} (at ${bound} ${show(limit)})` }];
}
