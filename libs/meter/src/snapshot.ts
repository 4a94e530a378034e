/** A meter as the simulator's API shows it. */
import { isoTime } from '@app/core';
import { batteryVolts } from './firmware/battery.js';
import type { Device } from './firmware/device.js';
import { type Lcd, lcdOf } from './firmware/lcd.js';
import { type PowerMode, SLOT } from './firmware/state.js';
import { FAULT } from './firmware/status-bits.js';
import { statusNames } from './firmware/status-word.js';
import { namesOf } from './chip/parameters.js';
import { ITEMS, Reading } from './flag/items.js';

export interface MeterSnapshot {
  readonly serial: string;
  readonly model: 'DE' | 'FE';
  readonly powerMode: PowerMode;
  /** What the meter's clock shows, as UTC. */
  readonly meterTime: string;
  readonly lcd: Lcd;
  /** The bits of the STATUS word that are set. */
  readonly status: string[];
  /** The faults that are present, and the last five, newest first. */
  readonly faults: string[];
  readonly errors: { readonly fault: string; readonly meterTime: string }[];
  readonly batteryVolts: string;
  readonly celsius: string;
  readonly pulses: { readonly wh: number; readonly varh: number };
  /** All that R1 reads by OBIS code. */
  readonly registers: { readonly id: string; readonly value: string; readonly unit?: string }[];
}

export function snapshotOf(device: Device): MeterSnapshot {
  const { chip, tally } = device;
  const reading = new Reading(device);
  const faultsIn = (bits: number) => namesOf(FAULT).filter((name) => bits & FAULT[name]);
  return {
    serial: device.serial,
    model: device.type.settings.model,
    powerMode: chip.power.mode,
    meterTime: isoTime(device.clockMs),
    lcd: lcdOf(device),
    status: statusNames(device),
    faults: faultsIn(chip.faults),
    errors: chip.errors.map(({ bit, clockMs }) => ({
      fault: faultsIn(1 << bit).join(),
      meterTime: isoTime(clockMs),
    })),
    batteryVolts: batteryVolts(device).toFixed(3),
    celsius: device.setup.celsius.toFixed(1),
    pulses: { wh: tally[SLOT.whPulses], varh: tally[SLOT.varhPulses] },
    registers: [...ITEMS].map(([id, { value, unit }]) =>
      unit
        ? { id, value: value(reading).replace(/^(-?)0+(?=\d)/, '$1'), unit }
        : { id, value: value(reading) },
    ),
  };
}
