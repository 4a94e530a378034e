/**
 * The types of a fleet in a test. They import nothing, so that they check in any project. Times are UTC ISO 8601,
 * durations are like `15m`, and measured values are decimal strings. Failures are errors with a stable `code`.
 */

export interface Fleet {
  /** Of the control API, which does all that this object does and more. */
  readonly url: string;
  /** The meters in service. */
  meters(): Promise<FleetMeter[]>;
  /** The same as a CSV, as Flagfleet's head-end imports it. */
  inventoryCsv(): Promise<string>;
  now(): Promise<string>;
  /** Jumps the clock forward, and gives the new time. */
  advance(duration: string): Promise<string>;
  /** Simulated seconds per second; 0 holds the clock still. */
  setSpeed(speed: number): Promise<void>;
  /** `at` defaults to now. */
  injectFault(fault: Fault): Promise<Injected>;
  injectEvent(event: FieldEvent): Promise<Injected>;
  /** What the meters recorded: by meter, then end, then channel. It is all held in memory. */
  truth(selection?: Selection): Promise<Interval[]>;
  /** Compares what a head-end stored, as rows or as the text or bytes of a table, with the truth. */
  audit(stored: readonly StoredInterval[] | string | Uint8Array, selection?: Selection): Promise<Audit>;
  stats(): Promise<FleetStats>;
  /** Closes every port. It may be called again. */
  stop(): Promise<void>;
}

export interface FleetOptions {
  /** Worker threads. The default is 1. */
  workers?: number;
}

/** The keys of a scenario file. They are checked when the fleet starts. */
export interface Scenario {
  seed?: number;
  clock?: { start?: string; speed?: number; history?: string; zone?: string };
  groups: readonly Group[];
  faults?: readonly Fault[];
  events?: readonly FieldEvent[];
  [key: string]: unknown;
}

export interface Group {
  name?: string;
  count?: number;
  firstAddress?: string;
  [key: string]: unknown;
}

/** Whom it hits and when. Further keys are the parameters of its kind. */
export interface Aim {
  group?: string;
  gateway?: number;
  meters?: readonly string[];
  share?: number;
  probability?: number;
  at?: string;
  for?: string;
  [parameter: string]: unknown;
}

export interface Fault extends Aim {
  kind:
    | 'latency'
    | 'bad-bcc'
    | 'corrupt'
    | 'truncate'
    | 'disconnect'
    | 'refuse'
    | 'silent'
    | 'echo'
    | 'noise'
    | 'parity'
    | 'fragment'
    | 'drip'
    | 'nak'
    | 'error-reply'
    | 'wrong-password';
  /** Only each meter's first so many sessions. */
  first?: number;
}

export interface FieldEvent extends Aim {
  kind:
    | 'outage'
    | 'sag'
    | 'swell'
    | 'tamper'
    | 'clock-jump'
    | 'battery-flat'
    | 'watchdog-reset'
    | 'meter-swap'
    | 'load-step'
    | 'button'
    | 'temperature';
}

export interface Injected {
  readonly id: string;
  /** Removes the fault, or ends the event now. */
  end(): Promise<void>;
}

/** It can be given to the FLAG client as it is. */
export interface FleetMeter {
  address: string;
  /** Such as `tcp://127.0.0.1:40123`. */
  endpoint: string;
  password: string;
  zone: string;
  group: string;
  model: string;
  maxSessions: number;
  dialect: Record<string, unknown>;
}

/** Periods with `from < end <= to`. The default is all of them, of all meters. */
export interface Selection {
  from?: string;
  to?: string;
  /** Up to 400 addresses. */
  meters?: readonly string[];
}

export interface Interval {
  meter: string;
  obis: '1.29.0' | '2.29.0';
  start: string;
  end: string;
  value: string;
  unit: 'kWh';
  quality: 'actual' | 'suspect';
}

export interface StoredInterval {
  meter: string;
  obis: string;
  end: string | Date;
  value: string | number;
  /** Wh, kWh or MWh. The default is kWh. */
  unit?: string;
  /** `estimated` counts as missing. */
  quality?: string;
}

export type FindingKind = 'missing' | 'duplicated' | 'mismatched' | 'unexpected';

/** Counts are of rows: one channel of one period. */
export interface Audit extends Record<FindingKind, number> {
  /** Something was compared, and nothing was found. */
  passed: boolean;
  expected: number;
  stored: number;
  /** The first few of each kind. */
  examples: Record<FindingKind, Finding[]>;
  /** Likely causes, as sentences. */
  hints: string[];
  /** What was assumed about the table, or left out of it. */
  notes: string[];
}

export interface Finding {
  meter: string;
  obis: string;
  end: string;
  /** In kWh; null if the meter recorded no such period. */
  expected: string | null;
  stored: string[];
  /** The kinds of line fault and of field event that have hit the meter. */
  faults: string[];
  events: string[];
}

export interface FleetStats {
  sessions: { complete: number; broken: number };
  /** How often each kind has fired. */
  faults: Record<string, number>;
  /** How many meters each kind has hit. */
  events: Record<string, number>;
}
