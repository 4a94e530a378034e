/** Every setting of the chip and its firmware, under the vendor's name, with its place in XDATA and its range. */

export interface ParameterSpec {
  readonly address: number;
  readonly bytes: number;
  /** Below zero for a two's complement value. */
  readonly min: number;
  readonly max: number;
}

export const CE_RAM = 0x1000;
export const IO_RAM = 0x2000;
export const INT32_MAX = 2 ** 31 - 1;

const word = (index: number, min = -INT32_MAX - 1, max = INT32_MAX): ParameterSpec => ({
  address: CE_RAM + 4 * index,
  bytes: 4,
  min,
  max,
});
const unsigned = (address: number, bytes: number, min = 0): ParameterSpec => ({
  address,
  bytes,
  min,
  max: 256 ** bytes - 1,
});
const signed16 = (address: number): ParameterSpec => ({ address, bytes: 2, min: -32768, max: 32767 });

export const CE_PARAMETERS = {
  CAL_IA: word(0x08, 0, 32767),
  CAL_VA: word(0x09, 0, 32767),
  CAL_IB: word(0x0a, 0, 32767),
  CAL_VB: word(0x0b, 0, 32767),
  PHADJ_A: word(0x0c, -32767, 32767),
  PHADJ_B: word(0x0d, -32767, 32767),
  CECONFIG: word(0x10, 0, 0xffff),
  WRATE: word(0x11, 0, 32767),
  GAIN_ADJ: word(0x12, 0, 32767),
  QUANTA: word(0x13),
  SAG_THR: word(0x14, 0),
  QUANT_VARA: word(0x15),
  QUANT_I: word(0x16),
  QUANTB: word(0x18),
  CRV0: word(0x19),
  CRV1: word(0x1a),
  QUANT_VARB: word(0x1b),
};

/** The MPU's variables, in the order of the console's indices `)0` to `)18`. */
export const MPU_PARAMETERS = {
  IThrshldA: unsigned(0x00, 4),
  Config: unsigned(0x04, 1),
  VPThrshld: unsigned(0x05, 4),
  IPThrshld: unsigned(0x09, 4),
  Y_Cal_Deg0: signed16(0x0d),
  Y_Cal_Deg1: signed16(0x0f),
  Y_Cal_Deg2: signed16(0x11),
  PulseWSource: unsigned(0x13, 1),
  PulseVSource: unsigned(0x14, 1),
  Vmax: unsigned(0x15, 2, 100),
  ImaxA: unsigned(0x17, 2, 10),
  ppmc1: signed16(0x19),
  ppmc2: signed16(0x1b),
  Pulse3Source: unsigned(0x1d, 1),
  Pulse4Source: unsigned(0x1e, 1),
  Scal: unsigned(0x1f, 2),
  Vcal: unsigned(0x21, 2),
  Ical: unsigned(0x23, 2),
  VThrshld: unsigned(0x25, 4),
  PulseWidth: signed16(0x29),
  temp_nom: unsigned(0x2b, 4),
  ImaxB: unsigned(0x2f, 2, 10),
  IThrshldB: unsigned(0x31, 4),
  VBatMin: unsigned(0x35, 4),
  CalCount: unsigned(0x39, 1),
};

/** Bit fields of I/O RAM. */
const IO_PARAMETERS = {
  EQU: { address: IO_RAM, bytes: 1, min: 0, max: 2 },
  PRE_SAMPS: { address: IO_RAM + 1, bytes: 1, min: 0, max: 3 },
  SUM_CYCLES: { address: IO_RAM + 1, bytes: 1, min: 1, max: 63 },
};

export const PARAMETERS = { ...CE_PARAMETERS, ...MPU_PARAMETERS, ...IO_PARAMETERS };
export type ParameterName = keyof typeof PARAMETERS;
export type Parameters = Readonly<Record<ParameterName, number>>;

export function namesOf<Name extends string>(table: Record<Name, unknown>): Name[] {
  return Object.keys(table) as Name[];
}

export const PARAMETER_NAMES = namesOf(PARAMETERS);

/** Bits of the `Config` variable. */
export const CONFIG = { vectorVAh: 0x01, clear: 0x02, calibrationMode: 0x04, batteryModes: 0x20 };

/** Bits of CECONFIG. SAG_CNT is the byte above them. */
export const CECONFIG = {
  PULSE_SLOW: 0x01,
  PULSE_FAST: 0x02,
  IA_SHUNT: 0x04,
  IB_SHUNT: 0x08,
  EXT_PULSE: 0x20,
  FREQSEL: 0x40,
};
