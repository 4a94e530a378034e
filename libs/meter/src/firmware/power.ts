/**
 * Power modes and resets. Mains fails: BROWNOUT, then SLEEP. The button or the wake timer brings BROWNOUT back
 * for a while. RAM lasts through BROWNOUT; from LCD and SLEEP the firmware boots from the EEPROM.
 */
import { SECOND_MS } from '@app/core';
import { CONFIG } from '../chip/parameters.js';
import { AWAKE_VOLTS, batteryVolts, CLOCK_VOLTS, enduranceMs, usedMah } from './battery.js';
import { closeBillingIfDue } from './billing.js';
import { restartLostClock } from './clock.js';
import { setParameters } from './configure.js';
import type { Device } from './device.js';
import {
  CALIBRATION_PAGE,
  damagePage,
  ENERGY_PAGES,
  restoreEnergy,
  savedCalibration,
  saveEnergy,
} from './eeprom.js';
import { log, recordFault, setFaults } from './logbook.js';
import { cutPiece, resumeProfile } from './profile.js';
import { FRESH_RAM, type PowerMode, type Ram, SLOT } from './state.js';
import { FAULT, VDEW } from './status-bits.js';
import { statusWord } from './status-word.js';

const HELLO_MS = SECOND_MS;
/** After a wake by the button, the LCD stays on this long before SLEEP. */
const LCD_MS = 5 * SECOND_MS;

export function saveOnSag(device: Device): void {
  saveEnergy(device);
  device.update({ savedStatus: statusWord(device) });
}

export function mainsFailed(device: Device): void {
  cutPiece(device, VDEW.powerFailed);
  log(device, VDEW.powerFailed);
  setFaults(device, FAULT.powerFailure, FAULT.powerFailure);
  saveOnSag(device);
  const { power, ram, surroundings } = device.chip;
  for (const event of surroundings.events) {
    if (event.kind !== 'outage') continue;
    for (const page of ENERGY_PAGES.slice(0, event.damagedCopies)) damagePage(device, page);
    if (event.damagedCalibration) damagePage(device, CALIBRATION_PAGE);
  }
  device.update({ power: { ...power, failures: power.failures + 1 } });
  enter(device, ram.powerSave ? 'SLEEP' : 'BROWNOUT', device.type.awakeMs);
}

export function mainsReturned(device: Device): void {
  const ramKept = device.chip.power.mode === 'BROWNOUT';
  enter(device, 'MISSION');
  if (ramKept) device.update({ ceStartMs: device.timeMs });
  else boot(device, 'power');
  setFaults(device, FAULT.powerFailure, 0);
  log(device, VDEW.powerBack);
  resumeProfile(device, VDEW.powerBack);
  closeBillingIfDue(device);
}

/** The present battery mode has run its time. */
export function modeTimedOut(device: Device): void {
  const { next } = device.chip.power;
  if (next === 'BROWNOUT') wake(device, 'timer');
  else enter(device, next, next === 'LCD' ? LCD_MS : Infinity);
}

export function wake(device: Device, by: 'button' | 'timer'): void {
  enter(device, 'BROWNOUT', device.type.awakeMs, by === 'button' ? 'LCD' : 'SLEEP');
  if (device.chip.power.mode === 'BROWNOUT') boot(device, by);
}

/** Enters a mode for a time. Without a battery that can hold it, the chip sleeps. */
export function enter(device: Device, wanted: PowerMode, forMs = Infinity, then: PowerMode = 'SLEEP'): void {
  const { timeMs } = device;
  const { power, clockLost } = device.chip;
  const volts = batteryVolts(device);
  const draining = wanted === 'BROWNOUT' || wanted === 'LCD';
  const enabled = device.type.settings.battery.modes || device.setup.parameters.Config & CONFIG.batteryModes;
  const limitMs = !draining ? Infinity : enabled && volts >= AWAKE_VOLTS ? enduranceMs(device, wanted) : 0;
  const mode = Math.min(forMs, limitMs) > 0 ? wanted : 'SLEEP';
  const timed = mode === wanted && (mode !== 'SLEEP' || then !== 'SLEEP');
  const spentMs = timeMs - power.sinceMs;
  device.update({
    clockLost: clockLost || (volts <= CLOCK_VOLTS && (mode !== 'MISSION' || !device.powered)),
    power: {
      mode,
      sinceMs: timeMs,
      untilMs: timed ? timeMs + Math.min(forMs, limitMs) : Infinity,
      next: limitMs < forMs ? 'SLEEP' : then,
      usedMah: usedMah(device),
      operatingMs: power.operatingMs + (device.powered ? spentMs : 0),
      batteryMs: power.batteryMs + (device.powered ? 0 : spentMs),
      failures: power.failures,
    },
  });
}

/** A soft or watchdog reset. The energy registers are in RAM that it leaves alone. */
export function reset(device: Device, by: 'command' | 'watchdog'): void {
  restart(device, by);
  if (by === 'watchdog') recordFault(device, FAULT.watchdogReset);
}

function boot(device: Device, by: Ram['startedBy']): void {
  if (device.chip.clockLost) restartLostClock(device);
  restart(device, by);
  setFaults(device, FAULT.savedEnergyLost, restoreEnergy(device) ? 0 : FAULT.savedEnergyLost);
}

function restart(device: Device, startedBy: Ram['startedBy']): void {
  const saved = savedCalibration(device);
  const awaitingCeData = !saved && device.type.settings.model === 'DE';
  const helloUntilMs = device.timeMs + HELLO_MS;
  setParameters(device, saved ?? device.type.defaults);
  setFaults(device, FAULT.calibrationBad, saved ? 0 : FAULT.calibrationBad);
  device.update({
    ram: { ...FRESH_RAM, startedBy, helloUntilMs, awaitingCeData, ceEnabled: !awaitingCeData },
    ceStartMs: device.timeMs,
  });
  device.tally.fill(0, SLOT.whPulses, SLOT.edges + 1);
}

export function operatingMs(device: Device): number {
  const { power } = device.chip;
  return power.operatingMs + (device.powered ? device.timeMs - power.sinceMs : 0);
}

export function batteryMs(device: Device): number {
  const { power } = device.chip;
  return power.batteryMs + (device.powered ? 0 : device.timeMs - power.sinceMs);
}
