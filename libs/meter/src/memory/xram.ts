/** The firmware's variables in XRAM, and the console's indices for them. */
import { SECOND_MS } from '@app/core';
import { MPU_PARAMETERS } from '../chip/parameters.js';
import { tempRaw } from '../chip/temperature.js';
import { batteryVolts } from '../firmware/battery.js';
import { localCalendar } from '../firmware/clock.js';
import { type Device, Refusal } from '../firmware/device.js';
import { applyCreep, presentSums, reportedFrequency } from '../firmware/interval.js';
import { logParameterChange } from '../firmware/logbook.js';
import { operatingMs } from '../firmware/power.js';
import { registerValue, setRegister, WRAP_WH } from '../firmware/registers.js';
import { SLOT } from '../firmware/state.js';
import { statusWord } from '../firmware/status-word.js';
import { type Cell, parameterCells } from './cell.js';
import { RTC_BYTES, rtcCell } from './rtc-cell.js';

export const XRAM_BYTES = 0x800;

const PARAMETER_CELLS = parameterCells(MPU_PARAMETERS);
const RTC_COPY = 0x0167;
const FIRST_WORD_INDEX = 0x20;
/** The vendor's table prints these two indices, where the addresses beside them give 24 and 2B. */
const PRINTED_INDICES: Record<number, number> = { 0x23: 0x24, 0x28: 0x2b };
const ELEMENTS = ['', '_A', '_B'];

const wordAddress = (index: number) => 0x3b + 4 * (index - FIRST_WORD_INDEX);
const word = (index: number, name: string, read: Cell['read']): Cell => ({
  name,
  address: wordAddress(index),
  bytes: 4,
  read,
});
const counter = (index: number, name: string, slot: number): Cell => ({
  ...word(index, name, ({ tally }) => tally[slot] ?? 0),
  write: ({ tally }, value) => {
    tally[slot] = Number(value);
  },
});
const root = (sqsum: number) => Math.floor(65536 * Math.sqrt(sqsum));

export const XRAM_CELLS: readonly Cell[] = [
  ...PARAMETER_CELLS,
  word(0x20, 'deltaT', ({ setup }) => tempRaw(setup.celsius) - setup.parameters.temp_nom),
  word(0x21, 'Frequency', (device) => reportedFrequency(device, presentSums(device))),
  word(0x22, 'VBAT', (device) => Math.round(batteryVolts(device) * 1000)),
  word(0x24, 'Vrms_A', (device) => root(presentSums(device).V0SQSUM)),
  word(0x25, 'Irms_A', (device) => currentRoot(device, 'creepA', 'I0SQSUM')),
  word(0x26, 'Vrms_B', (device) => root(presentSums(device).V1SQSUM)),
  word(0x27, 'Irms_B', (device) => currentRoot(device, 'creepB', 'I1SQSUM')),
  word(0x2a, 'STATUS', statusWord),
  counter(0x2b, 'CAI', SLOT.intervals),
  ...energyCells(0x2c, 'Whi', SLOT.Whi),
  ...energyCells(0x34, 'VARhi', SLOT.VARhi),
  ...energyCells(0x3c, 'VAh', SLOT.VAh),
  ...energyCells(0x44, 'Whe', SLOT.Whe),
  ...energyCells(0x4c, 'VARhe', SLOT.VARhe),
  ...netCells(0x54, 'Whn', SLOT.Whi, SLOT.Whe),
  ...netCells(0x5c, 'VARhn', SLOT.VARhi, SLOT.VARhe),
  counter(0x64, 'MainEdgeCnt', SLOT.edges),
  ...energyCells(0x65, 'Wh', SLOT.Whi),
  rtcCell('RTC_COPY', RTC_COPY),
  word(0x6d, 'StatusNV', ({ chip }) => chip.savedStatus),
  word(0x6e, 'OperatingSeconds', (device) => Math.floor(operatingMs(device) / SECOND_MS)),
  counter(0x6f, 'WhPulses', SLOT.whPulses),
  counter(0x70, 'VARhPulses', SLOT.varhPulses),
  ...[0, 1, 2, 3, 4].map((age) => word(0x71 + age, `Error${age + 1}`, (device) => errorWord(device, age))),
];

/** Where `)index` points. The index is a table look-up below 20, and counts 32-bit words from there. */
export function variableAt(index: number): { address: number; bytes: number } | undefined {
  const parameter = PARAMETER_CELLS[index];
  if (parameter) return parameter;
  if (index < FIRST_WORD_INDEX)
    return { address: RTC_COPY + RTC_BYTES - (FIRST_WORD_INDEX - index), bytes: 1 };
  const address = wordAddress(PRINTED_INDICES[index] ?? index);
  return address + 4 <= XRAM_BYTES ? { address, bytes: 4 } : undefined;
}

function energyCells(index: number, name: string, register: number): Cell[] {
  return ELEMENTS.map((suffix, element) => ({
    name: name + suffix,
    address: wordAddress(index + 2 * element),
    bytes: 8,
    read: (device) => countsOf(device, register + element) % wrapCounts(device),
    write(device, value) {
      if (value >= wrapCounts(device))
        throw new Refusal(`${name + suffix} takes 0 to 999,999,999 Wh, in counts`);
      const perWh = BigInt(device.setup.countsPerWh);
      setRegister(device, register + element, { wh: Number(value / perWh), counts: Number(value % perWh) });
      logParameterChange(device);
    },
  }));
}

function netCells(index: number, name: string, imported: number, exported: number): Cell[] {
  return ELEMENTS.map((suffix, element) => ({
    name: name + suffix,
    address: wordAddress(index + 2 * element),
    bytes: 8,
    read: (device) =>
      (countsOf(device, imported + element) - countsOf(device, exported + element)) % wrapCounts(device),
  }));
}

function countsOf(device: Device, register: number): bigint {
  const { wh, counts } = registerValue(device, register);
  return BigInt(wh) * BigInt(device.setup.countsPerWh) + BigInt(counts);
}

function wrapCounts(device: Device): bigint {
  return BigInt(WRAP_WH) * BigInt(device.setup.countsPerWh);
}

function currentRoot(device: Device, creep: 'creepA' | 'creepB', sqsum: 'I0SQSUM' | 'I1SQSUM'): number {
  const sums = presentSums(device);
  return applyCreep(device.setup, sums)[creep] ? 0 : root(sums[sqsum]);
}

/** A byte each for the bit number, hour, day and month. */
function errorWord(device: Device, age: number): number {
  const error = device.chip.errors[age];
  if (!error) return 0;
  const { hour, day, month } = localCalendar(device, error.clockMs);
  return (error.bit << 24) | (hour << 16) | (day << 8) | month;
}
