/** A meter that is to be read, with all that is known of it. */
import type { AlarmKind, FailedRules } from '../alarms/alarms.js';
import type { CheckMemory } from '../validation/checks.js';
import type { Plan } from './visit/plan.js';

export interface DueMeter extends MeterState {
  readonly key: number;
  readonly id: string;
  readonly address: string;
  readonly passwordSealed: string | null;
  readonly zone: string;
  readonly group: string;
  /** JSON text. */
  readonly dialect: string | null;
  readonly expectedSerial: string | null;
  readonly simulated: boolean;
  readonly everyMs: number;
  readonly correctClockBeyondMs: number | null;
  readonly version: number;
  readonly purgedUntilMs: number | null;
  readonly request: RequestItem | null;
}

/** A row of meter_state. */
export interface MeterState {
  readonly lastAttemptMs: number | null;
  readonly lastReadMs: number | null;
  readonly lastReceivedMs: number | null;
  readonly failures: number;
  readonly serial: string | null;
  readonly driftMs: number | null;
  readonly powerW: number | null;
  readonly importKWh: string | null;
  readonly exportKWh: string | null;
  readonly firstPeriodEndMs: number | null;
  readonly lastPeriodEndMs: number | null;
  readonly watermarkMs: number | null;
  readonly periodsStored: number;
  readonly periodsEstimated: number;
  readonly alarms: readonly AlarmKind[];
  readonly memory: Memory | null;
}

/** Stored as JSON, so a later release must cope with any field being absent. */
export interface Memory {
  readonly plan?: Plan | undefined;
  readonly checks?: CheckMemory | undefined;
  readonly failedRules?: FailedRules | undefined;
  /** The status word of the newest period. */
  readonly lastStatus?: number | undefined;
  /** The clock time at which its logbook was last read. */
  readonly logbookMs?: number | undefined;
  /** The start of the last cycle in which it was read. */
  readonly cycleMs?: number | undefined;
  /** Visits in a row that left work and brought no period. */
  readonly idleVisits?: number | undefined;
  /** The next slot in the ring of attempts that worked, and of those that failed. */
  readonly slots?: readonly [number, number];
}

export interface RequestItem {
  readonly id: number;
  readonly triesLeft: number;
  /** Null if there is no range, or if it is in the meter's plan already. */
  readonly range: { readonly fromMs: number | null; readonly toMs: number | null } | null;
}
