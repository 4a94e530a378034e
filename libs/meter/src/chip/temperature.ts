/** The temperature sensor, the drift of reference and crystal, and the firmware's corrections for both. */
import type { Hardware } from './hardware.js';
import type { Parameters } from './parameters.js';

/** Where the reference and the crystal have their nominal values, and where the factory calibrates. */
export const NOMINAL_CELSIUS = 22;

const READING_AT_25C = 518_203_584;
/** TEMP_RAW_X is the sum of two readings of -2220 x 512 counts per degree. */
const RAW_PER_C = 2 * -2220 * 512;
const VREF_MICROVOLTS = 1_195_000;
const TC1_MICROVOLTS_PER_C = 7.0;
const TC2_MICROVOLTS_PER_C2 = -0.341;

export function tempRaw(celsius: number): number {
  return 2 * Math.round(READING_AT_25C + ((celsius - 25) * RAW_PER_C) / 2);
}

/** TEMP_X: the distance from the calibration temperature in 0.1 C, or 0 if there is none. */
export function tempX(raw: number, parameters: Parameters): number {
  return parameters.temp_nom === 0 ? 0 : Math.round((10 * (raw - parameters.temp_nom)) / RAW_PER_C);
}

/** GAIN_ADJ before it is cut to a whole number. The data sheet's constant is 16385, not 16384. */
export function compensatedGain(tenths: number, ppmc1: number, ppmc2: number): number {
  return 16385 + (tenths * ppmc1) / 2 ** 14 + (tenths * tenths * ppmc2) / 2 ** 23;
}

/** What the drift of the reference does to every ADC reading. */
export function referenceGain(hardware: Hardware, celsius: number): number {
  const delta = celsius - NOMINAL_CELSIUS;
  const typical = (TC1_MICROVOLTS_PER_C * delta + TC2_MICROVOLTS_PER_C2 * delta * delta) / VREF_MICROVOLTS;
  return 1 / (1 + typical + hardware.referencePpmPerC * delta * 1e-6);
}

/** How fast the clock runs: the crystal's error plus the firmware's trim. */
export function clockErrorPpm(hardware: Hardware, celsius: number, parameters: Parameters): number {
  const delta = celsius - NOMINAL_CELSIUS;
  const crystal = hardware.crystalPpm + delta * (hardware.crystalPpmPerC + delta * hardware.crystalPpmPerC2);
  const t = tempX(tempRaw(celsius), parameters) / 10;
  const { Y_Cal_Deg0, Y_Cal_Deg1, Y_Cal_Deg2 } = parameters;
  return crystal + Y_Cal_Deg0 / 10 + (t * Y_Cal_Deg1) / 100 + (t * t * Y_Cal_Deg2) / 1000;
}

/** The trim that cancels a crystal's curve. */
export function trimFor(hardware: Hardware): Partial<Parameters> {
  const negated = (value: number) => 0 - Math.round(value);
  return {
    Y_Cal_Deg0: negated(hardware.crystalPpm * 10),
    Y_Cal_Deg1: negated(hardware.crystalPpmPerC * 100),
    Y_Cal_Deg2: negated(hardware.crystalPpmPerC2 * 1000),
  };
}
