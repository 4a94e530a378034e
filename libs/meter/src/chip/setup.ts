/** All that follows from a meter's parts, parameters and temperature, worked out once for the inner loop. */
import { ComputeEngine } from './compute-engine.js';
import type { Hardware } from './hardware.js';
import { CONFIG, INT32_MAX, type Parameters } from './parameters.js';
import { clockErrorPpm, compensatedGain, referenceGain, tempRaw, tempX } from './temperature.js';
import { FS, in8, K, pulseFactor, SAG_LSB, samplesPerInterval, samplesToMs } from './units.js';

const MAX_PULSE_HERTZ = 7500;

export class Setup {
  /** As a read shows them: GAIN_ADJ is the firmware's while it compensates. */
  readonly parameters: Parameters;
  readonly engine: ComputeEngine;
  readonly intervalMs: number;
  /** VMAX and IMAX / In_8, as the firmware has been told them. */
  readonly rangeVolts: number;
  readonly rangeAmpsA: number;
  readonly rangeAmpsB: number;
  /** A whole number, as in the firmware. */
  readonly countsPerWh: number;
  /** What one count at a pulse generator's input adds in an interval, in 2^-32 pulses. */
  readonly pulseStep: number;
  readonly maxPulseInput: number;
  /** SAG_THR and VPThrshld as rms parts of full scale. */
  readonly sagLevel: number;
  readonly overVoltageLevel: number;
  /** SAG_CNT: a shorter loss of voltage is a dip. */
  readonly sagMs: number;
  /** The clock's gain per unit of time. */
  readonly drift: number;

  constructor(
    readonly hardware: Hardware,
    written: Parameters,
    readonly celsius: number,
  ) {
    const parameters = (this.parameters = compensated(written, celsius));
    const samples = samplesPerInterval(parameters);
    const pulseRate = parameters.WRATE * pulseFactor(parameters);
    this.engine = new ComputeEngine(parameters, hardware, referenceGain(hardware, celsius));
    this.intervalMs = samplesToMs(samples);
    this.rangeVolts = parameters.Vmax / 10;
    this.rangeAmpsA = parameters.ImaxA / 10 / in8(parameters, 'IA_SHUNT');
    this.rangeAmpsB = parameters.ImaxB / 10 / in8(parameters, 'IB_SHUNT');
    this.countsPerWh = Math.round(1 / (K * this.rangeVolts * this.rangeAmpsA));
    this.pulseStep = (samples * pulseRate) / 2 ** 14;
    this.maxPulseInput = Math.min(INT32_MAX, (MAX_PULSE_HERTZ * 2 ** 46) / (FS * pulseRate));
    this.sagLevel = (parameters.SAG_THR * SAG_LSB) / Math.SQRT2;
    this.overVoltageLevel = parameters.VPThrshld / 65536 / Math.sqrt(this.engine.fullScale);
    this.sagMs = samplesToMs(parameters.CECONFIG >> 8);
    this.drift = clockErrorPpm(hardware, celsius, parameters) * 1e-6;
  }

  /** Kh. */
  get whPerPulse(): number {
    return 2 ** 32 / this.pulseStep / this.countsPerWh;
  }

  /** The rms value behind a sum of squares. */
  rms(sqsum: number, range: number): number {
    return range * Math.sqrt(sqsum / this.engine.fullScale);
  }

  /** The power behind one interval's counts. */
  watts(counts: number): number {
    return (counts * 3_600_000) / (this.countsPerWh * this.intervalMs);
  }
}

function compensated(parameters: Parameters, celsius: number): Parameters {
  if (parameters.temp_nom === 0 || parameters.Config & CONFIG.calibrationMode) return parameters;
  const gain = compensatedGain(tempX(tempRaw(celsius), parameters), parameters.ppmc1, parameters.ppmc2);
  return { ...parameters, GAIN_ADJ: Math.max(0, Math.min(32767, Math.floor(gain))) };
}
