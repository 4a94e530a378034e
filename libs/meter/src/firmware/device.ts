/** A state with all that is needed to work on it. A device lives for one operation; only its state is kept. */
import { streamKey } from '@app/core';
import type { Load, LoadSample } from '@app/load';
import { CeSums, Wires } from '../chip/compute-engine.js';
import type { Setup } from '../chip/setup.js';
import type { MeterType } from '../meter-type.js';
import type { Interval } from './interval.js';
import { type Chip, type Ram, SLOT, type State, type Tally } from './state.js';
import type { Step } from './timeline.js';

/** The place where a meter hangs. It outlasts a swap. */
export interface Site {
  readonly type: MeterType;
  readonly address: string;
  readonly load: Load;
  readonly loadKey: number;
  readonly installedMs: number;
  readonly host: { loadOf(id: string): Load };
  readonly steps: readonly Step[];
}

/** One line of the load profile. */
export interface Piece {
  readonly stampMs: number;
  readonly endMs: number;
  readonly status: number;
  readonly importWh: number;
  readonly exportWh: number;
  readonly importRegisterWh: number;
  readonly exportRegisterWh: number;
}

/** Hears the load profile being made while history is replayed. */
export interface Recorder {
  installed(device: Device): void;
  recorded(piece: Piece, device: Device): void;
  /** The clock has this reading, and is about to be given another. */
  reached(clockMs: number): void;
}

export class Device {
  readonly type: MeterType;
  readonly tally: Tally;
  setup: Setup;
  load: Load;
  /** The line, the sensors and the CE's sums at the present instant. */
  readonly line: LoadSample = { untilMs: 0, volts: 0, watts: 0, vars: 0, hertz: 0 };
  readonly wires = new Wires();
  readonly sums = new CeSums();
  /** What each interval adds under those. It holds only within one `advance`. */
  interval: Interval | undefined = undefined;
  /** A replay that will be asked for nothing but its load profile keeps only the two registers behind it. */
  profileOnly = false;

  constructor(
    readonly site: Site,
    readonly state: State,
    readonly recorder?: Recorder,
  ) {
    this.type = site.type;
    this.tally = state.tally;
    this.setup = this.currentSetup();
    this.load = state.chip.loadId === undefined ? site.load : site.host.loadOf(state.chip.loadId);
  }

  get chip(): Chip {
    return this.state.chip;
  }

  get timeMs(): number {
    return this.tally[SLOT.timeMs];
  }

  get powered(): boolean {
    return this.state.chip.power.mode === 'MISSION';
  }

  get ceRunning(): boolean {
    return this.powered && this.state.chip.ram.ceEnabled;
  }

  /** The factory's number: 65 for the first meter at an address, 66 for the next, and then the address. */
  get serial(): string {
    return `${65 + this.chip.generation}${this.site.address.slice(-24)}`;
  }

  /** What the meter's clock shows, as UTC. */
  get clockMs(): number {
    return this.clockAt(this.timeMs);
  }

  /** The first instant at which the clock, running as it does now, shows at least this. */
  timeOfClock(clockMs: number): number {
    const { chip } = this.state;
    const { drift } = this.setup;
    let timeMs = chip.clockSetMs + Math.floor((clockMs - chip.clockMs) / (1 + drift));
    if (drift === 0 || !Number.isFinite(timeMs)) return timeMs;
    for (timeMs -= 2; this.clockAt(timeMs) < clockMs;) timeMs++;
    return timeMs;
  }

  /** The number of accumulation intervals from the CE's start to an instant. */
  intervalsAt(timeMs: number): number {
    return Math.floor((timeMs - this.state.chip.ceStartMs) / this.setup.intervalMs);
  }

  update(change: Partial<Chip>): void {
    this.state.chip = { ...this.state.chip, ...change };
  }

  updateRam(change: Partial<Ram>): void {
    this.update({ ram: { ...this.chip.ram, ...change } });
  }

  currentSetup(): Setup {
    const { type, address } = this.site;
    const { generation, written, surroundings } = this.state.chip;
    const key = type.varied ? streamKey(type.seed, 'hardware', address, generation) : 0;
    return type.setupOf(key, written, surroundings.celsius);
  }

  private clockAt(timeMs: number): number {
    const elapsedMs = timeMs - this.state.chip.clockSetMs;
    return this.state.chip.clockMs + elapsedMs + Math.floor(elapsedMs * this.setup.drift);
  }
}

/** The firmware will not do what it was told. */
export class Refusal extends Error {}
