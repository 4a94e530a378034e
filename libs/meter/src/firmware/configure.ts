/** Changes to parameters, temperature and the CE. Each acts from this instant and leaves what was counted alone. */
import { CeSums } from '../chip/compute-engine.js';
import {
  CONFIG,
  PARAMETER_NAMES,
  type ParameterName,
  PARAMETERS,
  type Parameters,
} from '../chip/parameters.js';
import { type Device, Refusal } from './device.js';
import { presentSums } from './interval.js';
import { carryCounts, clearRegisters } from './registers.js';
import { type Chip, NOTHING_WRITTEN, SLOT } from './state.js';

/** The parameters as they were written, where a read may show the firmware's own GAIN_ADJ. */
export function writtenParameters(device: Device): Parameters {
  return { ...device.type.shipped(device.setup.hardware), ...device.chip.written };
}

export function setParameters(device: Device, values: Partial<Parameters>): void {
  const shipped = device.type.shipped(device.setup.hardware);
  const all = { ...shipped, ...device.chip.written, ...values };
  const clear = all.Config & CONFIG.clear;
  all.Config &= ~CONFIG.clear;
  const written: Partial<Record<ParameterName, number>> = {};
  for (const name of PARAMETER_NAMES) {
    const { min, max } = PARAMETERS[name];
    if (!(all[name] >= min && all[name] <= max)) throw new Refusal(`${name} takes ${min} to ${max}`);
    if (all[name] !== shipped[name]) written[name] = all[name];
  }
  reconfigure(device, { written: Object.keys(written).length > 0 ? written : NOTHING_WRITTEN });
  if (clear) {
    clearRegisters(device);
    device.tally.fill(0, SLOT.whPulses, SLOT.edges + 1);
  }
}

/** Updates the chip in a way that may give it another setup. */
export function reconfigure(device: Device, change: Partial<Chip>): void {
  const old = device.setup;
  device.update(change);
  const setup = device.currentSetup();
  if (setup.countsPerWh !== old.countsPerWh) carryCounts(device, setup.countsPerWh);
  if (setup.drift !== old.drift) device.update({ clockMs: device.clockMs, clockSetMs: device.timeMs });
  if (setup.intervalMs !== old.intervalMs) device.update({ ceStartMs: device.timeMs });
  device.setup = setup;
}

/** The interval that the CE is stopped in is lost. */
export function enableCe(device: Device, ceEnabled: boolean): void {
  if (ceEnabled === device.chip.ram.ceEnabled) return;
  const heldSums = ceEnabled ? undefined : Object.assign(new CeSums(), presentSums(device));
  device.updateRam({ ceEnabled, heldSums, awaitingCeData: false });
  device.update({ ceStartMs: device.timeMs });
}
