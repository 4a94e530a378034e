/** One address with its 71M6521 meter. It has no timer: it catches up whenever it is asked for anything. */
import type { MeterApplication } from '@app/flag';
import type { Load } from '@app/load';
import type { MeterChange } from './changes.js';
import { Terminal } from './console/terminal.js';
import { advance } from './firmware/advance.js';
import { recordedWh } from './firmware/registers.js';
import { SLOT } from './firmware/state.js';
import { FlagApplication } from './flag/application.js';
import { type Period, PieceCollector } from './history.js';
import { MeterCore } from './meter-core.js';
import type { MeterType } from './meter-type.js';
import { type MeterSnapshot, snapshotOf } from './snapshot.js';

/** The simulator, as all of its meters see it. */
export interface MeterHost {
  /** FLAG or the console changed the meter. Giving the change to `apply` after a restart repeats it. */
  onChange(meter: Meter, change: MeterChange): void;
  /** A read of P.01 served the periods that end from `firstEndMs` to `endMs`. */
  onServed(meter: Meter, endMs: number, serial: string, firstEndMs: number): void;
  loadOf(id: string): Load;
}

/** Energy since the installation, over all the meters that have hung at the address. */
export interface Metering {
  readonly recordedImportWh: number;
  readonly recordedExportWh: number;
  readonly injectedImportWh: number;
  readonly injectedExportWh: number;
}

export class Meter extends MeterCore {
  private terminal: Terminal | undefined = undefined;

  constructor(
    type: MeterType,
    address: string,
    load: Load,
    installedMs: number,
    readonly host: MeterHost,
  ) {
    super(type, address, load, Math.floor(installedMs));
  }

  application(now: () => number): MeterApplication {
    return new FlagApplication(this, now);
  }

  /** Takes serial input, cut anywhere, and gives what the meter sends back. */
  console(input: string, nowMs: number): string {
    return (this.terminal ??= new Terminal(this)).receive(input, nowMs);
  }

  snapshot(nowMs: number): MeterSnapshot {
    return snapshotOf(this.deviceAt(nowMs));
  }

  /** The closed periods with `from < end <= to`, oldest first, straight from the model. */
  periods(fromMs: number, toMs: number, nowMs: number): Period[] {
    const collector = new PieceCollector(fromMs, toMs);
    const device = this.replay(fromMs, nowMs, collector);
    advance(device, Math.floor(nowMs));
    collector.reached(device.clockMs);
    return collector.periods(this.type.periodMs);
  }

  metering(nowMs: number): Metering {
    const device = this.deviceAt(nowMs);
    return {
      recordedImportWh: recordedWh(device, SLOT.Whi),
      recordedExportWh: recordedWh(device, SLOT.Whe),
      injectedImportWh: device.tally[SLOT.injectedImportWs] / 3600,
      injectedExportWh: device.tally[SLOT.injectedExportWs] / 3600,
    };
  }

  protected changed(change: MeterChange): void {
    this.host.onChange(this, change);
  }

  protected served(endMs: number, serial: string, firstEndMs: number): void {
    this.host.onServed(this, endMs, serial, firstEndMs);
  }
}
