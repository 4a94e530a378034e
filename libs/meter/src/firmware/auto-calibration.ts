/** `CLB`: finds the CAL and PHADJ words from a known load at power factor 1. */
import { coefficientsFor } from '../chip/calibration.js';
import { CeSums } from '../chip/compute-engine.js';
import { CONFIG, type Parameters } from '../chip/parameters.js';
import { Setup } from '../chip/setup.js';
import { tempRaw } from '../chip/temperature.js';
import { FS, UNITY } from '../chip/units.js';
import { writtenParameters } from './configure.js';
import { Device, Refusal } from './device.js';
import { copyOf, SLOT } from './state.js';
import { readSensors } from './supply.js';

/** A reading further off than this means that the load is not the one in Vcal and Ical. */
const MAX_GAIN_ERROR = 0.4;
const MAX_LEAD_RADIANS = (7.5 * Math.PI) / 180;

/** The chip takes Scal intervals to do this. The model looks that far ahead, so the result is there at once. */
export function autoCalibration(device: Device): Partial<Parameters> {
  if (!device.ceRunning) throw new Refusal('auto-calibration needs the CE running');
  const written = writtenParameters(device);
  const temp_nom = tempRaw(device.setup.celsius);
  const neutral = { CAL_IA: UNITY, CAL_VA: UNITY, CAL_IB: UNITY, CAL_VB: UNITY, PHADJ_A: 0, PHADJ_B: 0 };
  const Config = written.Config & ~CONFIG.calibrationMode;
  const setup = new Setup(
    device.setup.hardware,
    { ...written, ...neutral, temp_nom, Config },
    device.setup.celsius,
  );
  const mean = meanSums(device, setup);
  const threeWire = written.EQU === 1;
  // Under EQU 1, W0SUM is VA x (IA - IB) / 2 and W1SUM is VA x IB / 2, with IB flowing the other way.
  const a = threeWire
    ? element(
        setup,
        mean,
        'V0SQSUM',
        2 * (mean.W0SUM + mean.W1SUM),
        2 * (mean.VAR0SUM + mean.VAR1SUM),
        setup.rangeAmpsA,
      )
    : element(setup, mean, 'V0SQSUM', mean.W0SUM, mean.VAR0SUM, setup.rangeAmpsA);
  const sign = threeWire ? -2 : 1;
  const voltageB = written.EQU === 2 ? 'V1SQSUM' : 'V0SQSUM';
  const b = element(setup, mean, voltageB, sign * mean.W1SUM, sign * mean.VAR1SUM, setup.rangeAmpsB);
  const CAL_VB = Math.round((UNITY * written.Vcal) / 10 / setup.rms(mean.V1SQSUM, setup.rangeVolts));
  return {
    CAL_IA: a.calI,
    CAL_VA: a.calV,
    PHADJ_A: a.phadj,
    CAL_IB: b.calI,
    CAL_VB,
    PHADJ_B: b.phadj,
    temp_nom,
  };
}

function meanSums(device: Device, setup: Setup): CeSums {
  const probe = new Device(device.site, copyOf(device.state));
  const intervals = Math.max(1, setup.parameters.Scal);
  const mean = new CeSums();
  for (let index = 0; index < intervals; index++) {
    probe.tally[SLOT.timeMs] = device.timeMs + Math.floor(index * setup.intervalMs);
    readSensors(probe);
    setup.engine.run(probe.wires, probe.sums);
    for (const name of Object.keys(mean) as (keyof CeSums)[]) mean[name] += probe.sums[name] / intervals;
  }
  return mean;
}

function element(
  setup: Setup,
  mean: CeSums,
  voltage: keyof CeSums,
  w: number,
  vars: number,
  rangeAmps: number,
) {
  const { Vcal, Ical } = setup.parameters;
  const volts = setup.rms(mean[voltage], setup.rangeVolts);
  const amps = (Math.hypot(w, vars) * setup.rangeVolts * rangeAmps) / setup.engine.fullScale / volts;
  const errors = {
    voltageGain: volts / (Vcal / 10),
    currentGain: amps / (Ical / 10),
    leadRadians: Math.atan2(-vars, w),
  };
  const plausible = (gain: number) => Math.abs(gain - 1) <= MAX_GAIN_ERROR;
  if (
    !plausible(errors.voltageGain) ||
    !plausible(errors.currentGain) ||
    Math.abs(errors.leadRadians) > MAX_LEAD_RADIANS
  ) {
    throw new Refusal(
      `apply ${Vcal / 10} V and ${Ical / 10} A at power factor 1, or set )10 and )11; ` +
        `the meter sees ${volts.toFixed(1)} V and ${amps.toFixed(1)} A at ${Math.cos(errors.leadRadians).toFixed(2)}`,
    );
  }
  return coefficientsFor(errors, (mean.FREQ * FS) / 2 ** 32);
}
