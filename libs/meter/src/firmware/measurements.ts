/** Present values in physical units, worked out from the CE's sums as the firmware would. */
import { CeSums } from '../chip/compute-engine.js';
import { FS } from '../chip/units.js';
import type { Device } from './device.js';
import { applyCreep, neutralSqsum, presentSums, reportedFrequency } from './interval.js';

export interface Measurements {
  /** Positive is import. */
  readonly watts: number;
  readonly vars: number;
  readonly voltAmps: number;
  readonly powerFactor: number;
  readonly voltsA: number;
  readonly voltsB: number;
  readonly ampsA: number;
  readonly ampsB: number;
  readonly neutralAmps: number;
  readonly hertz: number;
}

const STOPPED = new CeSums();

/** All zero while the CE is stopped. An element in creep shows no current. */
export function measure(device: Device): Measurements {
  const { setup } = device;
  const sums = device.ceRunning ? presentSums(device) : STOPPED;
  const interval = applyCreep(setup, sums);
  // Under EQU 1 the CE squares IA - IB, which is twice the current of a balanced load.
  const rangeAmpsA = setup.parameters.EQU === 1 ? setup.rangeAmpsA / 2 : setup.rangeAmpsA;
  return {
    watts: setup.watts(interval.w),
    vars: setup.watts(interval.var),
    voltAmps: setup.watts(interval.va),
    powerFactor: interval.va === 0 ? 1 : Math.min(1, Math.abs(interval.w) / interval.va),
    voltsA: setup.rms(sums.V0SQSUM, setup.rangeVolts),
    voltsB: setup.rms(sums.V1SQSUM, setup.rangeVolts),
    ampsA: interval.creepA ? 0 : setup.rms(sums.I0SQSUM, rangeAmpsA),
    ampsB: interval.creepB ? 0 : setup.rms(sums.I1SQSUM, setup.rangeAmpsB),
    neutralAmps: interval.creepB ? 0 : setup.rms(neutralSqsum(setup, sums), setup.rangeAmpsB),
    hertz: (reportedFrequency(device, sums) * FS) / 2 ** 32,
  };
}
