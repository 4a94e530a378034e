/** The firmware's STATUS word and the CE's CESTATUS, made from the state when they are read. */
import type { Device } from './device.js';
import { applyCreep, isUnder, presentSums } from './interval.js';
import { SLOT } from './state.js';
import { FAULT } from './status-bits.js';

const STATUS_BIT = {
  CREEP: 0,
  PB_PRESS: 2,
  WAKE_ALARM: 3,
  MAXVA: 5,
  MAXVB: 6,
  WD_DETECTED: 9,
  MAXIA: 11,
  MAXIB: 12,
  MINT: 14,
  MAXT: 15,
  BATTERY_BAD: 16,
  CAL_BAD: 18,
  CLOCK_UNSET: 19,
  POWER_BAD: 20,
  GNDNEUTRAL: 21,
  TAMPER: 22,
  SAGA: 25,
  SAGB: 26,
  F0_CE: 28,
  ONE_SEC: 31,
};
type StatusName = keyof typeof STATUS_BIT;

const CE_BITS = (1 << STATUS_BIT.SAGA) | (1 << STATUS_BIT.SAGB) | (1 << STATUS_BIT.F0_CE);

export function statusWord(device: Device): number {
  return statusNames(device).reduce((word, name) => word + 2 ** STATUS_BIT[name], 0);
}

export function ceStatusWord(device: Device): number {
  return statusWord(device) & CE_BITS;
}

/** The names of the bits that are set. */
export function statusNames(device: Device): StatusName[] {
  const { setup, wires } = device;
  const { faults, ram } = device.chip;
  const sums = presentSums(device);
  const { creepA, creepB } = applyCreep(setup, sums);
  const { IPThrshld } = setup.parameters;
  const has = (fault: number) => (faults & fault) !== 0;
  const levelB = setup.engine.voltageB(wires.volts);
  const bits: Record<StatusName, boolean> = {
    CREEP: creepA && creepB,
    PB_PRESS: ram.startedBy === 'button',
    WAKE_ALARM: ram.startedBy === 'timer',
    MAXVA: has(FAULT.overVoltage),
    MAXVB: levelB > setup.overVoltageLevel,
    WD_DETECTED: ram.startedBy === 'watchdog',
    MAXIA: !isUnder(sums.I0SQSUM, IPThrshld + 1),
    MAXIB: !isUnder(sums.I1SQSUM, IPThrshld + 1),
    MINT: has(FAULT.temperature) && setup.celsius < 0,
    MAXT: has(FAULT.temperature) && setup.celsius > 0,
    BATTERY_BAD: has(FAULT.batteryLow),
    CAL_BAD: has(FAULT.calibrationBad),
    CLOCK_UNSET: has(FAULT.clockUnset),
    POWER_BAD: has(FAULT.savedEnergyLost),
    GNDNEUTRAL: has(FAULT.neutralTamper),
    TAMPER: has(FAULT.magneticTamper),
    SAGA: has(FAULT.sag | FAULT.powerFailure),
    SAGB: levelB < setup.sagLevel,
    F0_CE: device.ceRunning && linePhase(device) < 0.5,
    ONE_SEC: device.tally[SLOT.intervals] % 2 === 1,
  };
  return (Object.keys(bits) as StatusName[]).filter((name) => bits[name]);
}

/** How far the line voltage is through its cycle, from 0 to 1. */
export function linePhase(device: Device): number {
  return (((device.timeMs - device.chip.ceStartMs) * device.wires.hertz) / 1000) % 1;
}
