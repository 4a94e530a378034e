/** What a run learns. `RunReport` is report.json, so its names are kept for ever. */
import type { AuditResult } from '@app/audit';
import type { Metering } from '../audit/simulator-truth.js';

export interface RunReport {
  passed: boolean;
  /** The names of the checks that failed. */
  failed: string[];
  scenario: {
    name: string;
    description: string | null;
    seed: number;
    meters: number;
    start: string;
    end: string;
    speed: number;
  };
  /** For an external head-end, what the meters sent it counts as stored. */
  headend: 'flagfleet' | 'external';
  checks: Check[];
  audit: RunAudit;
  /** How often each kind fired. */
  faults: Record<string, number>;
  /** How many meters each kind hit. */
  events: Record<string, number>;
  /** Kinds of fault and event that the scenario has, but that never fired. */
  neverFired: string[];
  /** The FLAG sessions that the meters saw, and those in which any fault fired. */
  sessions: { total: number; hit: number };
  reads: Reads;
  /** Null for an external head-end, whose schedule is not known. */
  cycles: { count: number; longestMs: number | null; mergedTurns: number } | null;
  metering: Metering;
  pace: Pace;
  stages: Stage[];
  catchUp: { timedOut: boolean };
  wall: { startedAt: string; firstRoundMs: number; playMs: number; catchUpMs: number; auditMs: number };
  /** The fleet's periods, by their end. */
  timeline: { end: string; expected: number; matched: number; importKWh: string; exportKWh: string }[];
  samples: Sample[];
}

export interface RunAudit extends AuditResult {
  /** Only for an external head-end: rows that were sent, but only in sessions with a damaging fault. */
  doubtful?: number;
}

export interface Check {
  /** As under `thresholds`, or a count of the audit. */
  name: string;
  passed: boolean;
  /** Shares, counts or milliseconds. `actual` is null if there was nothing to measure. */
  limit: number;
  actual: number | null;
  text: string;
}

/** As our head-end counts them; for an external one, the sessions that the meters saw. */
export interface Reads {
  attempts: number;
  succeeded: number;
  successRate: number | null;
  perSecond: number;
  /** Failures by cause. */
  errors: Record<string, number>;
  latencyMs: Latencies;
}

export type Latencies = Record<'p50' | 'p95' | 'p99' | 'max', number | null>;

export interface Pace {
  /** Who could not keep pace, if anyone. */
  behind: 'simulator' | 'headend' | null;
  text: string;
  /** The share of the play for which the busiest worker was at work. */
  simulatorBusy: number;
  /** The furthest that the head-end was behind its schedule, in simulated time. */
  longestLagMs: number | null;
}

export interface Stage {
  start: string;
  meters: number;
  readsPerSecond: number;
  successRate: number | null;
  pace: Pace;
}

/** Counts are since the start. */
export interface Sample {
  wallMs: number;
  now: string;
  meters: number;
  attempts: number;
  succeeded: number;
  /** Meters whose turn has come, and how long the oldest has waited in simulated time. */
  backlog: number | null;
  lagMs: number | null;
  mergedTurns: number | null;
  /** Each simulator worker's time at work. */
  workerActiveMs: number[];
}
