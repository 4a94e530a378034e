/** What was read from meters, and how the reading went. */
import type { AlarmKind, TraceEntry } from './meters.js';

export interface Value {
  id: string;
  value: string;
  unit?: string | undefined;
  /** Further brackets of the same data set. */
  extra?: readonly { value: string; unit?: string | undefined }[] | undefined;
}

/** The answer to POST /meters/:id/read (502 or 504 if it fails); GET /meters/:id/readings lists them, newest first. */
export interface Reading {
  /** Simulated time for a simulated meter. */
  readAt: string;
  /** Wall time. */
  receivedAt: string;
  meterTime: string | null;
  driftMs: number | null;
  identification: string;
  values: Value[];
}

export type Quality = 'actual' | 'suspect' | 'estimated';

/** An item of GET /meters/:id/intervals?from&to&obis, oldest first. */
export interface Interval {
  obis: '1.29.0' | '2.29.0';
  start: string;
  end: string;
  value: string;
  unit: 'kWh';
  quality: Quality;
}

export type Step = '15m' | '1h' | '1d';

/** Of GET /totals (a list, by default of days) and GET /series. With neither meter nor group it means the fleet. */
export interface TotalsQuery {
  meter?: string;
  group?: string;
  from?: string;
  to?: string;
  /** For a series, in place of `from`: a duration such as `7d`. */
  last?: string;
  step?: Step;
  /** Where hours and days begin. Defaults to the meter's zone, or the fleet's. */
  zone?: string;
}

/** The periods that end within one step, summed. A step without periods is left out. */
export interface Total {
  start: string;
  end: string;
  importKWh: string;
  exportKWh: string;
  /** Estimates included. */
  periods: number;
  estimated: number;
}

export interface SeriesPoint extends Total {
  /** Mean power over the time for which there are periods. */
  importKW: string;
  exportKW: string;
  /** Counted only for one meter. */
  suspect: number;
  /** The mean number of meters behind the power. The newest points have fewer, until their cycle ends. */
  meters: number;
}

/**
 * GET /series: a whole plot or heat map in one answer, of up to 10,000 points. Without a range it gives the
 * two days up to the newest period. Without a step it takes the finest that gives at most 3,000 points.
 */
export interface Series {
  from: string;
  to: string;
  step: Step;
  zone: string;
  points: SeriesPoint[];
  /** Only for one meter. */
  gaps: Gap[];
}

/** A stretch for which a meter gave no periods. `open` is being asked for again; `lost` has been estimated. */
export interface Gap {
  from: string;
  to: string;
  cause: 'outage' | 'clock-change' | 'open' | 'lost';
}

/** An item of GET /meters/:id/drift?from&to, newest first. */
export interface Drift {
  readAt: string;
  driftMs: number;
}

/** An item of GET /meters/:id/attempts, newest first. */
export interface Attempt {
  at: string;
  /** Wall time. */
  startedAt: string;
  ok: boolean;
  durationMs: number;
  periods: number;
  error: { code: string; message: string } | null;
  /** Kept for failures. */
  trace: TraceEntry[] | null;
}

/** An item of GET /events?meter&group&kind&from&to, newest first. */
export interface MeterEvent {
  id: string;
  meter: string;
  group: string;
  /** By the meter's clock. */
  at: string;
  kind: string;
  code: string;
  text: string;
}

/** An item of GET /alarms?meter&group&kind&state=open|cleared&from&to, newest first. */
export interface Alarm {
  id: string;
  meter: string;
  group: string;
  kind: AlarmKind;
  openedAt: string;
  clearedAt: string | null;
  detail: string;
}

/** GET /reads/:id, and the answer to POST /reads. */
export interface ReadProgress {
  id: string;
  target: string;
  from: string | null;
  to: string | null;
  createdAt: string;
  finishedAt: string | null;
  total: number;
  done: number;
  failed: number;
  /** The first hundred. */
  failures: { meter: string; code: string; message: string }[];
}
