/** The vendor's calibration formulae: from measured errors to CAL_I, CAL_V and PHADJ. */
import { phadjFor, phaseFilter, QUANT_LSB, UNITY } from './units.js';

/** Ratios, negative when the meter is slow, measured with PHADJ at 0. The number is the load angle, lagging. */
export interface MeasuredErrors {
  readonly voltage: number;
  readonly at0: number;
  readonly at60: number;
  /** With these two, the five-measurement method is used. */
  readonly opposite?: { readonly at180: number; readonly at300: number };
}

/** AXV, AXI and phi of the Demo Board User's Manual. */
export interface SensorErrors {
  readonly voltageGain: number;
  readonly currentGain: number;
  readonly leadRadians: number;
}

export interface Coefficients {
  readonly calI: number;
  readonly calV: number;
  readonly phadj: number;
}

const TAN_60 = Math.sqrt(3);

export function sensorErrorsOf({ voltage, at0, at60, opposite }: MeasuredErrors): SensorErrors {
  const inPhase = 1 + (opposite ? (at0 + opposite.at180) / 2 : at0);
  const skew = opposite ? (at60 - opposite.at300) / 2 : at60 - at0;
  const leadRadians = Math.atan(skew / (inPhase * TAN_60));
  const voltageGain = 1 + voltage;
  return { voltageGain, currentGain: inPhase / (voltageGain * Math.cos(leadRadians)), leadRadians };
}

/** @param before the CAL words that the meter had while it was measured */
export function coefficientsFor(
  errors: SensorErrors,
  hertz: number,
  before = { calI: UNITY, calV: UNITY },
): Coefficients {
  const phadj = Math.round(phadjFor(errors.leadRadians, hertz)) + 0;
  return {
    calI: Math.round(before.calI / (errors.currentGain * phaseFilter(phadj, hertz).gain)),
    calV: Math.round(before.calV / errors.voltageGain),
    phadj,
  };
}

/** The QUANT that cancels an error, as a ratio, seen at a small load. `rangeVA` is VMAX x IMAX / In_8. */
export function quantFor(error: number, watts: number, rangeVA: number): number {
  return Math.round((-error * watts) / (rangeVA * QUANT_LSB)) + 0;
}
