/**
 * A meter's state at one instant, in three parts. The tally changes with time and is a plain array of doubles,
 * which V8 stores unboxed. The chip changes only when something happens, and is replaced, never edited, so
 * checkpoints and whole groups share one. The books are what P.98 and the stored billing periods show.
 */
import type { MeterEvent } from '../changes.js';
import type { CeSums } from '../chip/compute-engine.js';
import type { Parameters } from '../chip/parameters.js';
import type { MeterSettings } from '../meter-settings.js';

export interface State {
  tally: Tally;
  chip: Chip;
  books: Books;
}

/** Places in the tally. Times named "clock" are readings of the meter's clock, as UTC. */
export const SLOT = {
  // The energy registers, in counts since `Chip.base`: the total, followed by elements A and B.
  Whi: 0,
  Whe: 3,
  VARhi: 6,
  VARhe: 9,
  VAh: 12,
  // Each pulse generator: whole pulses, followed by its accumulator in 2^-32 pulses.
  whPulses: 15,
  varhPulses: 17,
  intervals: 19,
  edges: 20,
  timeMs: 21,
  nextStep: 22,
  injectedImportWs: 23,
  injectedExportWs: 24,
  // The running piece of the load profile: its start, the registers then, and its status so far.
  pieceClockMs: 25,
  pieceImportWh: 26,
  pieceExportWh: 27,
  pieceStatus: 28,
  /** The latest period end of all the pieces recorded so far. */
  highestEndMs: 29,
  // Tariff 2, without the running piece. Tariff 1 is the rest of the register.
  tariff2ImportWh: 30,
  tariff2ExportWh: 31,
  lastDemandW: 32,
  maxDemandW: 33,
  maxDemandClockMs: 34,
  nextBillingClockMs: 35,
} as const;

export const REGISTER_COUNT = 15;
export type Tally = number[] & Record<(typeof SLOT)[keyof typeof SLOT], number>;

export type PowerMode = 'MISSION' | 'BROWNOUT' | 'LCD' | 'SLEEP';

export interface Power {
  readonly mode: PowerMode;
  readonly sinceMs: number;
  /** When the mode ends by itself, and what follows. */
  readonly untilMs: number;
  readonly next: PowerMode;
  /** Totals up to `sinceMs`. */
  readonly usedMah: number;
  readonly operatingMs: number;
  readonly batteryMs: number;
  readonly failures: number;
}

/** The sum of the field events in force. */
export interface Surroundings {
  readonly events: readonly MeterEvent[];
  /** The line voltage, where an event forces it. */
  readonly volts?: number;
  readonly celsius?: number;
  readonly loadFactor: number;
  readonly addedWatts: number;
  /** The share of its current that each sensor still sees. */
  readonly seenA: number;
  readonly seenB: number;
  readonly magnet: boolean;
  readonly batteryFlat: boolean;
}

/** What a reset puts back. */
export interface Ram {
  readonly ceEnabled: boolean;
  /** The CE's outputs as they were when it was stopped. */
  readonly heldSums?: CeSums;
  readonly powerSave: boolean;
  readonly hexRecords: boolean;
  /** A DE without valid CE data shows HELLO until it is sent some. */
  readonly awaitingCeData: boolean;
  readonly startedBy: 'power' | 'button' | 'timer' | 'watchdog' | 'command';
  readonly display: { readonly item: number; readonly element: number; readonly sinceMs: number };
  readonly helloUntilMs: number;
  /** Bytes that were written but mean nothing to the model, by XDATA address; SFRs follow at `SFR_BASE`. */
  readonly spare: Readonly<Record<number, number>>;
}

export interface Chip {
  /** How many meters were at this address before. */
  readonly generation: number;
  readonly loadId?: string;
  readonly surroundings: Surroundings;
  /** The parameters that differ from those it was shipped with. */
  readonly written: Partial<Parameters>;
  /** The EEPROM's pages that differ from the factory's, as latin1 text. */
  readonly eeprom: Readonly<Record<number, string>>;
  readonly ram: Ram;
  readonly power: Power;
  /** Accumulation intervals are counted from here. */
  readonly ceStartMs: number;
  /** The clock read `clockMs` at `clockSetMs`, and has drifted evenly since. */
  readonly clockSetMs: number;
  readonly clockMs: number;
  /** The battery failed without mains; the next start finds the clock gone. */
  readonly clockLost: boolean;
  /** Each register's whole Wh, not yet wrapped, and remaining counts, to which the tally adds. */
  readonly baseWh: readonly number[];
  readonly baseCounts: readonly number[];
  /** Energy recorded at this address, less what the registers show. */
  readonly hiddenImportWh: number;
  readonly hiddenExportWh: number;
  /** Bits of FAULT: present now, and seen since they were last cleared. */
  readonly faults: number;
  readonly faultsSeen: number;
  /** The last five, newest first. */
  readonly errors: readonly { readonly bit: number; readonly clockMs: number }[];
  /** StatusNV. */
  readonly savedStatus: number;
}

/** Records lie end to end in flat arrays, oldest first: see logbook.ts and billing.ts. */
export interface Books {
  readonly log: readonly number[];
  readonly billing: readonly number[];
  readonly billingCount: number;
}

export const EMPTY_BOOKS: Books = { log: [], billing: [], billingCount: 0 };
export const NOTHING_WRITTEN: Partial<Parameters> = {};

export const CALM: Surroundings = {
  events: [],
  loadFactor: 1,
  addedWatts: 0,
  seenA: 1,
  seenB: 1,
  magnet: false,
  batteryFlat: false,
};

export const FRESH_RAM: Ram = {
  ceEnabled: true,
  powerSave: false,
  hexRecords: false,
  awaitingCeData: false,
  startedBy: 'power',
  display: { item: 3, element: 0, sinceMs: 0 },
  helloUntilMs: 0,
  spare: {},
};

const ZERO_REGISTERS = Array.from({ length: REGISTER_COUNT }, () => 0);
const BLANK_TALLY = Array.from({ length: SLOT.nextBillingClockMs + 1 }, (_, slot) =>
  slot === SLOT.highestEndMs ? -Infinity : 0,
);

export function newTally(timeMs: number): Tally {
  const tally = BLANK_TALLY.slice() as Tally;
  tally[SLOT.timeMs] = timeMs;
  return tally;
}

export function copyOf({ tally, chip, books }: State): State {
  return { tally: tally.slice() as Tally, chip, books };
}

export function newChip(atMs: number, registers: MeterSettings['registers']): Chip {
  const importWh = Math.round(registers.importKWh * 1000);
  const exportWh = Math.round(registers.exportKWh * 1000);
  return {
    generation: 0,
    loadId: undefined,
    surroundings: CALM,
    written: NOTHING_WRITTEN,
    eeprom: {},
    ram: FRESH_RAM,
    power: {
      mode: 'MISSION',
      sinceMs: atMs,
      untilMs: Infinity,
      next: 'MISSION',
      usedMah: 0,
      operatingMs: 0,
      batteryMs: 0,
      failures: 0,
    },
    ceStartMs: atMs,
    clockSetMs: atMs,
    clockMs: atMs,
    clockLost: false,
    baseWh: ZERO_REGISTERS.with(SLOT.Whi, importWh).with(SLOT.Whe, exportWh),
    baseCounts: ZERO_REGISTERS,
    hiddenImportWh: -importWh,
    hiddenExportWh: -exportWh,
    faults: 0,
    faultsSeen: 0,
    errors: [],
    savedStatus: 0,
  };
}
