/** The parameters in flash, and those that the factory leaves in the EEPROM. */
import type { MeterSettings } from '../meter-settings.js';
import { coefficientsFor } from './calibration.js';
import { type Hardware, imaxOf } from './hardware.js';
import { CECONFIG, PARAMETERS, type Parameters } from './parameters.js';
import { NOMINAL_CELSIUS, tempRaw, trimFor } from './temperature.js';
import { rootOf, UNITY } from './units.js';

/** The limits are those of the sibling 71M6534's firmware, as the 6521's are not published. */
export function flashDefaults(settings: MeterSettings): Parameters {
  const shunt = settings.sensor === 'shunt';
  const imax = imaxOf(settings);
  const limit = (rms: number, fullScale: number) =>
    Math.min(rootOf(rms, fullScale), PARAMETERS.IPThrshld.max);
  const amps = (rms: number) => limit(rms, shunt ? imax / 8 : imax);
  return {
    CAL_IA: UNITY,
    CAL_VA: UNITY,
    CAL_IB: UNITY,
    CAL_VB: UNITY,
    PHADJ_A: 0,
    PHADJ_B: 0,
    CECONFIG: 0x5020 | (shunt ? CECONFIG.IA_SHUNT | CECONFIG.IB_SHUNT : 0),
    WRATE: 122,
    GAIN_ADJ: UNITY,
    QUANTA: 0,
    SAG_THR: Math.round((443_000 * 600) / settings.vmax),
    QUANT_VARA: 0,
    QUANT_I: 0,
    QUANTB: 0,
    CRV0: 0,
    CRV1: 0,
    QUANT_VARB: 0,
    IThrshldA: amps(0.08),
    Config: 0,
    VPThrshld: limit(1.2 * Math.max(240, settings.volts) * Math.SQRT2, settings.vmax),
    IPThrshld: amps(1.2 * 30 * Math.SQRT2),
    Y_Cal_Deg0: 0,
    Y_Cal_Deg1: 0,
    Y_Cal_Deg2: 0,
    PulseWSource: 0,
    PulseVSource: 4,
    Vmax: Math.round(settings.vmax * 10),
    ImaxA: Math.round(imax * 10),
    ppmc1: 150,
    ppmc2: -392,
    Pulse3Source: 0,
    Pulse4Source: 4,
    Scal: 2,
    Vcal: 2400,
    Ical: 300,
    VThrshld: limit(40, settings.vmax),
    PulseWidth: 50,
    temp_nom: 0,
    ImaxB: Math.round(imax * 10),
    IThrshldB: amps(0.08),
    VBatMin: 3000,
    CalCount: 0,
    EQU: settings.equation,
    PRE_SAMPS: 0,
    SUM_CYCLES: 60,
    ...settings.firmware,
  };
}

/** What a faultless calibration bench would store, to the resolution of the words. */
export function factoryCalibration(hardware: Hardware, hertz: number): Partial<Parameters> {
  const { gainVA, gainVB, gainIA, gainIB, leadA, leadB } = hardware;
  // A stored temperature turns compensation on, and that holds GAIN_ADJ at 16385.
  const before = { calI: UNITY ** 2 / (UNITY + 1), calV: UNITY ** 2 / (UNITY + 1) };
  const a = coefficientsFor({ voltageGain: gainVA, currentGain: gainIA, leadRadians: leadA }, hertz, before);
  const b = coefficientsFor({ voltageGain: gainVB, currentGain: gainIB, leadRadians: leadB }, hertz, before);
  return {
    CAL_IA: a.calI,
    CAL_VA: a.calV,
    PHADJ_A: a.phadj,
    CAL_IB: b.calI,
    CAL_VB: b.calV,
    PHADJ_B: b.phadj,
    temp_nom: tempRaw(NOMINAL_CELSIUS),
    CalCount: 1,
    ...trimFor(hardware),
  };
}
