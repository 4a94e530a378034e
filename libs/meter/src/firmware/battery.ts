/** The battery: what each power mode draws from it, and the voltage that is left. */
import { HOUR_MS } from '@app/core';
import type { Device } from './device.js';
import type { PowerMode } from './state.js';

/** The data sheet's typical currents. */
const MILLIAMPS: Record<PowerMode, number> = { MISSION: 0, BROWNOUT: 0.048, LCD: 0.0057, SLEEP: 0.0029 };
const FULL_VOLTS = 3.6;
/** BROWNOUT and LCD need this much. The battery falls to it evenly over KNEE of its charge. */
export const AWAKE_VOLTS = 3;
/** The clock needs more than this, which is where the rest of the charge ends. */
export const CLOCK_VOLTS = 2;
const KNEE = 0.9;

export function usedMah(device: Device): number {
  const { power } = device.chip;
  return power.usedMah + (MILLIAMPS[power.mode] * (device.timeMs - power.sinceMs)) / HOUR_MS;
}

export function batteryVolts(device: Device): number {
  const { capacityMah } = device.type.settings.battery;
  if (device.chip.surroundings.batteryFlat || capacityMah === 0) return 0;
  const used = usedMah(device) / capacityMah;
  if (used <= KNEE) return FULL_VOLTS - ((FULL_VOLTS - AWAKE_VOLTS) * used) / KNEE;
  return used < 1 ? AWAKE_VOLTS - ((AWAKE_VOLTS - CLOCK_VOLTS) * (used - KNEE)) / (1 - KNEE) : 0;
}

/** How long the battery can hold a mode before it falls under AWAKE_VOLTS. */
export function enduranceMs(device: Device, mode: PowerMode): number {
  const leftMah = KNEE * device.type.settings.battery.capacityMah - usedMah(device);
  return Math.ceil((leftMah / MILLIAMPS[mode]) * HOUR_MS);
}
