/** The data sheet's constants, and the conversions between its counts and physical units. */
import { CECONFIG, type Parameters } from './parameters.js';

/** The sampling rate, in Hz. */
export const FS = 32768 / 13;
/** One count of W0SUM is K x VMAX x IMAX / In_8 Wh. */
export const K = 6.6952e-13;
/** One count of QUANT is this x VMAX x IMAX / In_8 W. */
export const QUANT_LSB = 7.4162e-10;
/** One count of SAG_THR is this x VMAX volts peak. */
export const SAG_LSB = 4.255e-7;
/** The value of a CAL word or GAIN_ADJ that leaves its input as it is. */
export const UNITY = 16384;

const SAMPLES_PER_BLOCK = [42, 50, 84, 100];
/** The pulse factor X, by the two low bits of CECONFIG. */
const PULSE_FACTORS = [6, 0.09375, 96, 1.5];

/** NACC. */
export function samplesPerInterval(parameters: Parameters): number {
  return (SAMPLES_PER_BLOCK[parameters.PRE_SAMPS] ?? 0) * parameters.SUM_CYCLES;
}

/** A whole number of 2^-12 ms, so arithmetic on it is exact. */
export function samplesToMs(samples: number): number {
  return (samples * 13_000) / 32768;
}

export function in8(parameters: Parameters, bit: 'IA_SHUNT' | 'IB_SHUNT'): number {
  return parameters.CECONFIG & CECONFIG[bit] ? 8 : 1;
}

export function pulseFactor(parameters: Parameters): number {
  return PULSE_FACTORS[parameters.CECONFIG & (CECONFIG.PULSE_SLOW | CECONFIG.PULSE_FAST)] ?? 0;
}

/** The firmware's unit for rms values and limits, 2^16 x sqrt(SQSUM), for an interval of one second. */
export function rootOf(rms: number, fullScale: number): number {
  return Math.round((65536 * rms) / (fullScale * Math.sqrt(K * 3600)));
}

/** The phase filter on a current channel, H = 1 + p / (1 - a e^-jw), as a gain and a lead in radians. */
export function phaseFilter(phadj: number, hertz: number): { gain: number; lead: number } {
  const { re, im } = filterPole(hertz);
  const scale = phadj / 2 ** 20 / (re * re + im * im);
  return { gain: Math.hypot(1 + scale * re, scale * im), lead: Math.atan2(-scale * im, 1 + scale * re) };
}

/** The PHADJ, unrounded, that delays the current by an angle. */
export function phadjFor(delayRadians: number, hertz: number): number {
  const { re, im } = filterPole(hertz);
  const tan = Math.tan(delayRadians);
  return (2 ** 20 * (re * re + im * im) * tan) / (im - re * tan);
}

/** 1 - a e^-jw. */
function filterPole(hertz: number): { re: number; im: number } {
  const a = 1 - 2 ** -9;
  const w = (2 * Math.PI * hertz) / FS;
  return { re: 1 - a * Math.cos(w), im: a * Math.sin(w) };
}
