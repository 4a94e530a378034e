/** A named place in XDATA. Nothing is stored there: a read computes it, and a write acts on the model. */
import type { ParameterName, ParameterSpec } from '../chip/parameters.js';
import { namesOf } from '../chip/parameters.js';
import type { Device } from '../firmware/device.js';

export interface Cell {
  readonly name: string;
  readonly address: number;
  readonly bytes: number;
  read(device: Device): number | bigint;
  /** Gets the cell's bytes as an unsigned number. An output has none: the chip overwrites what is put there. */
  write?(device: Device, value: bigint): void;
  /** The parameter that the cell is. */
  readonly parameter?: ParameterName;
}

export function parameterCells<Name extends ParameterName>(table: Record<Name, ParameterSpec>): Cell[] {
  return namesOf(table).map((name) => ({
    name,
    address: table[name].address,
    bytes: table[name].bytes,
    read: (device) => device.setup.parameters[name],
    parameter: name,
  }));
}
