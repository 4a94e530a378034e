/**
 * The messages between the main thread and a worker.
 *
 * A change to the fleet must reach every meter at one instant that none has passed. So each worker is first held:
 * it tells its time and blocks. The latest of those times is the change's instant; the change is saved, sent on the
 * worker's `updates` port, and the `gate` is opened.
 */
import type { MessagePort } from 'node:worker_threads';
import type { FleetBasis, FleetChange } from '@app/scenario';
import type { ClockView } from '../clock/clock-reader.js';
import type { Profiles } from '../loads/profile-library.js';
import type { QueryName } from '../shard/queries.js';
import type { FleetTally, MeterColumns } from '../shard/tally.js';
import type { JournalEntry, MeterNote } from '../state/journal.js';

/** The fleet as it stands. A worker that starts, or starts again, builds its meters from this. */
export interface FleetImage {
  readonly basis: FleetBasis;
  readonly entries: readonly JournalEntry[];
  readonly nowMs: number;
  readonly clock: ClockView;
  readonly profiles: Profiles;
  readonly columns: MeterColumns[];
  readonly tally: FleetTally;
}

export interface WorkerSetup {
  readonly image: FleetImage;
  readonly host: string;
  /** This worker's gateways, each with its port; 0 takes a free one. */
  readonly ports: ReadonlyMap<number, number>;
  readonly journalPath: string | undefined;
  readonly updates: MessagePort;
  readonly gate: Int32Array;
}

export interface Update {
  readonly nowMs: number;
  readonly clock?: ClockView;
  readonly change?: FleetChange;
  readonly profiles?: Profiles;
  /** For the block that the change adds. */
  readonly columns?: MeterColumns;
}

export type Request =
  | { readonly type: 'listen' | 'hold' | 'close' }
  | { readonly type: 'query'; readonly name: QueryName; readonly args: unknown[] };

export type ToWorker = Request & { readonly id: number };

export type FromWorker =
  | { readonly type: 'result'; readonly id: number; readonly value: unknown }
  | { readonly type: 'failure'; readonly id: number; readonly error: Error; readonly inputCode?: string }
  | { readonly type: 'warning'; readonly message: string }
  | { readonly type: 'notes'; readonly notes: MeterNote[] };
