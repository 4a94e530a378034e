/** The compute engine (CE): turns what the sensors carry into the sums of one accumulation interval. */
import type { Hardware } from './hardware.js';
import { INT32_MAX, type Parameters } from './parameters.js';
import { FS, in8, K, phaseFilter, QUANT_LSB, samplesPerInterval, UNITY } from './units.js';

/** RMS values at the sensors. A current's reactive part is positive when it lags. */
export class Wires {
  volts = 0;
  hertz = 0;
  activeAmpsA = 0;
  reactiveAmpsA = 0;
  activeAmpsB = 0;
  reactiveAmpsB = 0;
}

/** The CE's output words, without their `_X`. */
export class CeSums {
  W0SUM = 0;
  W1SUM = 0;
  VAR0SUM = 0;
  VAR1SUM = 0;
  I0SQSUM = 0;
  I1SQSUM = 0;
  V0SQSUM = 0;
  V1SQSUM = 0;
  FREQ = 0;
}

/** One current input: sensor, amplifier, ADC, gain and phase filter. Its output is in parts of full scale. */
class CurrentChannel {
  active = 0;
  reactive = 0;
  private hertz = -1;
  private cos = 0;
  private sin = 0;

  constructor(
    private readonly perAmp: number,
    private readonly gain: number,
    private readonly lead: number,
    private readonly phadj: number,
  ) {}

  convert(activeAmps: number, reactiveAmps: number, hertz: number): void {
    if (this.hertz < 0 || (this.phadj !== 0 && hertz !== this.hertz)) this.tune(hertz);
    const squared = (activeAmps * activeAmps + reactiveAmps * reactiveAmps) * this.perAmp * this.perAmp;
    const scale = squared > 1 ? this.perAmp / Math.sqrt(squared) : this.perAmp;
    this.active = scale * (activeAmps * this.cos + reactiveAmps * this.sin);
    this.reactive = scale * (reactiveAmps * this.cos - activeAmps * this.sin);
  }

  private tune(hertz: number): void {
    const filter = phaseFilter(this.phadj, hertz);
    this.hertz = hertz;
    this.cos = this.gain * filter.gain * Math.cos(this.lead + filter.lead);
    this.sin = this.gain * filter.gain * Math.sin(this.lead + filter.lead);
  }
}

export class ComputeEngine {
  /** The sum of one interval with both inputs at full scale. */
  readonly fullScale: number;
  readonly channelA: CurrentChannel;
  readonly channelB: CurrentChannel;
  private readonly perVoltA: number;
  private readonly perVoltB: number;
  private readonly gainVA: number;
  private readonly gainVB: number;

  /** @param adcGain what the reference's drift does to every reading */
  constructor(
    private readonly parameters: Parameters,
    hardware: Hardware,
    adcGain: number,
  ) {
    const gain = (cal: number) => (cal * parameters.GAIN_ADJ) / UNITY ** 2;
    const perAmpA = (adcGain * hardware.gainIA * in8(parameters, 'IA_SHUNT')) / hardware.imax;
    const perAmpB = (adcGain * hardware.gainIB * in8(parameters, 'IB_SHUNT')) / hardware.imax;
    this.fullScale = samplesPerInterval(parameters) / FS / 3600 / K;
    this.channelA = new CurrentChannel(perAmpA, gain(parameters.CAL_IA), hardware.leadA, parameters.PHADJ_A);
    this.channelB = new CurrentChannel(perAmpB, gain(parameters.CAL_IB), hardware.leadB, parameters.PHADJ_B);
    this.perVoltA = (adcGain * hardware.gainVA) / hardware.vmax;
    this.perVoltB = (adcGain * hardware.gainVB) / hardware.vmax;
    this.gainVA = gain(parameters.CAL_VA);
    this.gainVB = gain(parameters.CAL_VB);
  }

  /** Input VA in parts of full scale. The ADC limits it there. */
  voltageA(volts: number): number {
    return Math.min(1, volts * this.perVoltA) * this.gainVA;
  }

  voltageB(volts: number): number {
    return Math.min(1, volts * this.perVoltB) * this.gainVB;
  }

  run(wires: Wires, out: CeSums): void {
    const { parameters, channelA: a, channelB: b } = this;
    a.convert(wires.activeAmpsA, wires.reactiveAmpsA, wires.hertz);
    b.convert(wires.activeAmpsB, wires.reactiveAmpsB, wires.hertz);
    const va = this.voltageA(wires.volts);
    const vb = this.voltageB(wires.volts);
    const threeWire = parameters.EQU === 1;
    const active0 = threeWire ? a.active - b.active : a.active;
    const reactive0 = threeWire ? a.reactive - b.reactive : a.reactive;
    const v0 = threeWire ? va / 2 : va;
    const v1 = parameters.EQU === 2 ? vb : v0;
    const quantI = parameters.QUANT_I * QUANT_LSB;
    out.W0SUM = this.sum(v0 * active0 + parameters.QUANTA * QUANT_LSB);
    out.W1SUM = this.sum(v1 * b.active + parameters.QUANTB * QUANT_LSB);
    out.VAR0SUM = this.sum(v0 * reactive0 + parameters.QUANT_VARA * QUANT_LSB);
    out.VAR1SUM = this.sum(v1 * b.reactive + parameters.QUANT_VARB * QUANT_LSB);
    out.I0SQSUM = this.sum(Math.max(0, active0 * active0 + reactive0 * reactive0 + quantI));
    out.I1SQSUM = this.sum(Math.max(0, b.active * b.active + b.reactive * b.reactive + quantI));
    out.V0SQSUM = this.sum(va * va);
    out.V1SQSUM = this.sum(vb * vb);
    out.FREQ = toWord((wires.hertz * 2 ** 32) / FS);
  }

  private sum(mean: number): number {
    return toWord(mean * this.fullScale);
  }
}

/** The nearest 32-bit value. Sums saturate; they do not wrap. */
export function toWord(value: number): number {
  return value >= INT32_MAX ? INT32_MAX : value <= -INT32_MAX ? -INT32_MAX : Math.floor(value + 0.5) | 0;
}
