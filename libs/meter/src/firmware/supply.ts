/** From the load and the field events to the sensors, and what the firmware makes of what they show. */
import { batteryVolts } from './battery.js';
import type { Device } from './device.js';
import { setFaults } from './logbook.js';
import { mainsFailed, mainsReturned, saveOnSag } from './power.js';
import { CALM } from './state.js';
import { FAULT } from './status-bits.js';

/** Under this line voltage the board's supply fails. */
const DROPOUT_VOLTS = 30;
/** The chip's operating range. */
const MIN_CELSIUS = -40;
const MAX_CELSIUS = 85;
/** Line and neutral may differ by this share of the larger, which must carry at least the current below. */
const NEUTRAL_TOLERANCE = 1 / 8;
const NEUTRAL_MIN_AMPS = 0.08;

const SENSED =
  FAULT.batteryLow |
  FAULT.magneticTamper |
  FAULT.neutralTamper |
  FAULT.sag |
  FAULT.overVoltage |
  FAULT.temperature;

/** Looks at the line at the present instant. Looking again changes nothing, so reads leave no trace. */
export function sense(device: Device): void {
  readSensors(device);
  if (device.wires.volts < DROPOUT_VOLTS) {
    if (device.powered) mainsFailed(device);
    return;
  }
  if (!device.powered) mainsReturned(device);
  const faults = sensedFaults(device);
  const before = device.chip.faults & SENSED;
  if (faults === before) return;
  setFaults(device, SENSED, faults);
  if (faults & ~before & FAULT.sag) saveOnSag(device);
}

export function readSensors(device: Device): void {
  sampleLine(device);
  connectSensors(device);
}

function sampleLine(device: Device): void {
  const { line } = device;
  const { surroundings } = device.chip;
  device.load.sample(device.site.loadKey, device.timeMs, line);
  if (surroundings === CALM) return;
  const volts = surroundings.volts ?? line.volts;
  // The load keeps its impedance through a sag or swell.
  const scale = line.volts > 0 ? (volts / line.volts) ** 2 : 0;
  line.watts = (line.watts * surroundings.loadFactor + surroundings.addedWatts) * scale;
  line.vars *= surroundings.loadFactor * scale;
  line.volts = volts;
  if (surroundings.volts === 0) line.untilMs = Infinity;
}

/** The board is wired for the group's equation, whatever is later written to EQU. */
function connectSensors(device: Device): void {
  const { line, wires } = device;
  const { equation, balance } = device.type.settings;
  const { seenA, seenB } = device.chip.surroundings;
  const perWatt = line.volts > 0 ? 1 / line.volts : 0;
  // Under equation 1 each leg has half the voltage, and the second leg's current flows the other way.
  const shareA = equation === 0 ? 1 : equation === 1 ? 2 * balance : balance;
  const shareB = equation === 0 ? 1 : equation === 1 ? -2 * (1 - balance) : 1 - balance;
  wires.volts = line.volts;
  wires.hertz = line.hertz;
  wires.activeAmpsA = line.watts * perWatt * shareA * seenA;
  wires.reactiveAmpsA = line.vars * perWatt * shareA * seenA;
  wires.activeAmpsB = line.watts * perWatt * shareB * seenB;
  wires.reactiveAmpsB = line.vars * perWatt * shareB * seenB;
}

function sensedFaults(device: Device): number {
  const { setup } = device;
  const { surroundings } = device.chip;
  const level = setup.engine.voltageA(device.wires.volts);
  let faults = 0;
  if (level < setup.sagLevel) faults |= FAULT.sag;
  if (level > setup.overVoltageLevel) faults |= FAULT.overVoltage;
  if (setup.celsius < MIN_CELSIUS || setup.celsius > MAX_CELSIUS) faults |= FAULT.temperature;
  if (batteryVolts(device) * 1000 < setup.parameters.VBatMin) faults |= FAULT.batteryLow;
  if (surroundings.magnet) faults |= FAULT.magneticTamper;
  if (surroundings.seenA !== surroundings.seenB && neutralDiffers(device)) faults |= FAULT.neutralTamper;
  return faults;
}

function neutralDiffers({ wires, type }: Device): boolean {
  const line = Math.hypot(wires.activeAmpsA, wires.reactiveAmpsA);
  const neutral = Math.hypot(wires.activeAmpsB, wires.reactiveAmpsB);
  const larger = Math.max(line, neutral);
  return (
    type.settings.equation === 0 &&
    larger >= NEUTRAL_MIN_AMPS &&
    Math.abs(line - neutral) > larger * NEUTRAL_TOLERANCE
  );
}
