/** All that can be done to a fleet, as plain JSON. Saved fleets hold these, so their meaning must never change. */
import type { LineFault } from '@app/flag';
import type { LoadSpec } from '@app/load';
import type { BlockSettings } from './layout.js';
import type { Aim, EventEntry } from './schema/trouble.schema.js';

export type FleetChange = AddMeters | RemoveMeter | AddFault | RemoveFault | AddEvent | EndEvent | SetLoad;

export interface AddMeters {
  readonly type: 'add-meters';
  /** When they come into service. */
  readonly atMs: number;
  readonly historyMs: number;
  readonly settings: BlockSettings;
}

export interface RemoveMeter {
  readonly type: 'remove-meter';
  readonly atMs: number;
  readonly index: number;
}

interface Trouble {
  readonly id: string;
  readonly atMs: number;
  /** For ever if absent. */
  readonly forMs?: number | undefined;
  readonly aim: Aim;
  readonly probability: number;
  /** The entry as the user wrote it. */
  readonly given: object;
}

export interface AddFault extends Trouble {
  readonly type: 'add-fault';
  readonly fault: LineFault;
  readonly first?: number | undefined;
}

export interface RemoveFault {
  readonly type: 'remove-fault';
  readonly id: string;
}

export interface AddEvent extends Trouble {
  readonly type: 'add-event';
  readonly event: EventEntry['event'];
  readonly withinMs: number;
}

export interface EndEvent {
  readonly type: 'end-event';
  readonly id: string;
  readonly atMs: number;
}

export interface SetLoad {
  readonly type: 'set-load';
  readonly id: string;
  readonly atMs: number;
  readonly aim: Aim;
  readonly load: LoadSpec;
}
