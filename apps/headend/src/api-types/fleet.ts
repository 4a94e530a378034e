/** The fleet as a whole. */
import type { AlarmKind, MeterState } from './meters.js';

/** GET /fleet, and the `fleet` topic. Counts are of meters in service. */
export interface Fleet {
  meters: number;
  /** Those with a stored readout. */
  metersRead: number;
  /** Those whose last attempt failed. */
  metersFailing: number;
  /** Those with nothing left to fetch after their last attempt. */
  metersCaughtUp: number;
  states: Record<MeterState, number>;
  openAlarms: number;
  alarms: Record<AlarmKind, number>;
  /** Meters whose turn has come and that are still to be read. */
  backlog: number;
  periodsStored: number;
  periodsEstimated: number;
  /** Stored periods as a share of those between each meter's first and its last read; null before the first. */
  completeness: number | null;
  /** The sum of each answering meter's last readout. */
  power: { importKW: string; exportKW: string };
  /** The periods stored since midnight in `zone`. */
  today: { start: string; zone: string; importKWh: string; exportKWh: string };
  /** Attempts in the last 15 minutes of wall time. The rate and latencies are null if there were none. */
  reads: {
    ok: number;
    failed: number;
    successRate: number | null;
    latencyMs: { p50: number; p95: number; p99: number } | null;
    /** Failures by error code. */
    errors: Record<string, number>;
  };
  /** The simulator's clock if there is one, or else wall time at speed 1. */
  clock: { now: string; speed: number; simulated: boolean };
}

/** GET /fleet/map, and the first message of the `map` topic. GET /fleet/map/:cell gives that cell's Meter. */
export interface FleetMap {
  /** A digit for each meter in service, in order of registration: its state's place in `legend`. */
  cells: string;
  legend: MeterState[];
}
