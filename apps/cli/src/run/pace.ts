/** Tells from a run's samples who, if anyone, could not keep pace, over the whole play and in each stage. */
import { counted } from '@app/core';
import { percent, timeText } from '../audit/audit-text.js';
import type { Pace, Sample, Stage } from './types.js';

/** A worker that is at work for this share of the time has sessions waiting on it. */
const SATURATED = 0.9;
/** A failed read is tried again by wall time, which at high speeds costs its meter some turns. */
const TOLERATED_MERGED_SHARE = 0.05;

/** @param everyMs the longest of the schedules */
export function paceOf(samples: readonly Sample[], everyMs: number): Pace {
  const { wallMs, attempts, mergedTurns, busy } = changeOver(samples);
  const lags = samples.flatMap(({ lagMs }) => lagMs ?? []);
  const longestLagMs = lags.length > 0 ? Math.max(...lags) : null;
  const lastLagMs = lags.at(-1) ?? 0;
  const figures = { simulatorBusy: busy, longestLagMs };
  const load = `busiest worker was at work ${percent(busy, 0)} of the time`;
  const merging = mergedTurns > TOLERATED_MERGED_SHARE * (attempts + mergedTurns);
  const late = merging || (lastLagMs > everyMs && (samples.at(-1)?.backlog ?? 0) > backlogTolerated(samples));
  if (wallMs > 0 && busy >= SATURATED && (late || longestLagMs === null)) {
    const text = `The simulator could not keep pace: its ${load}. Give it more --workers and gateways, or lower the speed.`;
    return { behind: 'simulator', text, ...figures };
  }
  if (late) {
    const merged = mergedTurns > 0 ? `, and merged ${counted(mergedTurns, 'turn')} into later ones` : '';
    const text = `The head-end could not keep pace: it fell up to ${timeText(longestLagMs ?? 0)} of simulated time behind${merged}. The simulator's ${load}.`;
    return { behind: 'headend', text, ...figures };
  }
  const text =
    longestLagMs === null ? `The simulator kept pace: its ${load}.` : 'Simulator and head-end kept pace.';
  return { behind: null, text, ...figures };
}

/** A stage lasts while the number of meters stays the same. One that lasted less than a sample is left out. */
export function stagesOf(samples: readonly Sample[], everyMs: number): Stage[] {
  const firsts = [...samples.keys()].filter((at) => samples[at]?.meters !== samples[at - 1]?.meters);
  return firsts.flatMap((first, place) => {
    const own = samples.slice(first, (firsts[place + 1] ?? samples.length) + 1);
    const { wallMs, attempts, succeeded } = changeOver(own);
    const [head] = own;
    if (!head || wallMs === 0) return [];
    return {
      start: head.now,
      meters: head.meters,
      readsPerSecond: perSecond(attempts, wallMs),
      successRate: attempts > 0 ? succeeded / attempts : null,
      pace: paceOf(own, everyMs),
    };
  });
}

export function perSecond(count: number, wallMs: number): number {
  return wallMs > 0 ? Number(((count * 1000) / wallMs).toFixed(1)) : 0;
}

function backlogTolerated(samples: readonly Sample[]): number {
  return (samples.at(-1)?.meters ?? 0) * TOLERATED_MERGED_SHARE;
}

function changeOver(samples: readonly Sample[]) {
  const [first, last] = [samples[0], samples.at(-1)];
  const change = (of: (sample: Sample) => number | null | undefined) =>
    first && last ? (of(last) ?? 0) - (of(first) ?? 0) : 0;
  const wallMs = change((sample) => sample.wallMs);
  const activeMs = (last?.workerActiveMs ?? []).map((_, at) => change((sample) => sample.workerActiveMs[at]));
  return {
    wallMs,
    attempts: change((sample) => sample.attempts),
    succeeded: change((sample) => sample.succeeded),
    mergedTurns: change((sample) => sample.mergedTurns),
    busy: wallMs > 0 ? Math.min(1, Number((Math.max(0, ...activeMs) / wallMs).toFixed(3))) : 0,
  };
}
