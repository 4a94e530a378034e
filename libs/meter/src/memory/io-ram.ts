/** The bytes of I/O RAM that the model acts on or reports. The others only keep what is written to them. */
import { MINUTE_MS, SECOND_MS } from '@app/core';
import { IO_RAM } from '../chip/parameters.js';
import { setClock } from '../firmware/clock.js';
import { enableCe, setParameters } from '../firmware/configure.js';
import { type Device, Refusal } from '../firmware/device.js';
import { logParameterChange } from '../firmware/logbook.js';
import { enter } from '../firmware/power.js';
import type { Cell } from './cell.js';
import { rtcCell } from './rtc-cell.js';

export const IO_BYTES = 0x100;
export const RTC_ADDRESS = IO_RAM + 0x15;
export const CE_ENABLE = { address: IO_RAM, mask: 0x10 };
export const RTM = { address: IO_RAM + 0x02, mask: 0x08 };
export const WAKE = { address: IO_RAM + 0xa9, ARM: 0x80, SLEEP: 0x40, LCD_ONLY: 0x20, RES: 0x08, PRD: 0x07 };
/** One count of WAKE_PRD, without WAKE_RES. With it, a count is a minute. */
export const WAKE_STEP_MS = 2500;

/** Bytes that start with another value than zero: PLS_MAXWIDTH and PLS_INTERVAL. */
export const IO_DEFAULTS: Readonly<Record<number, number>> = { [IO_RAM + 0x80]: 50, [IO_RAM + 0x81]: 81 };

function byte(
  offset: number,
  name: string,
  read: Cell['read'],
  write?: (device: Device, value: number) => void,
): Cell {
  return {
    name,
    address: IO_RAM + offset,
    bytes: 1,
    read,
    write: write && ((device, value) => write(device, Number(value))),
  };
}

export const IO_CELLS: readonly Cell[] = [
  byte(
    0x00,
    'EQU, CE_E',
    (device) => (device.setup.parameters.EQU << 5) | (device.ceRunning ? CE_ENABLE.mask : 0),
    (device, value) => {
      setParameters(device, { EQU: value >> 5 });
      // Without mains CE_E reads 0, and writing that back must not keep the CE off for good.
      if (device.powered) enableCe(device, (value & CE_ENABLE.mask) !== 0);
      logParameterChange(device);
    },
  ),
  byte(
    0x01,
    'PRE_SAMPS, SUM_CYCLES',
    ({ setup }) => (setup.parameters.PRE_SAMPS << 6) | setup.parameters.SUM_CYCLES,
    (device, value) => {
      setParameters(device, { PRE_SAMPS: value >> 6, SUM_CYCLES: value & 0x3f });
      logParameterChange(device);
    },
  ),
  byte(
    0x02,
    'MUX_DIV, RTM_E, WD_OVF, EX_XFR',
    ({ chip: { ram } }) => 0x41 | (ram.spare[RTM.address] ?? 0) | (ram.startedBy === 'watchdog' ? 0x04 : 0),
    (device, value) => keep(device, RTM.address, value & RTM.mask),
  ),
  byte(0x03, 'PLL_OK', ({ powered }) => (powered ? 0x40 : 0)),
  byte(0x05, 'FIR_LEN, ADC_E', ({ powered }) => (powered ? 0x18 : 0x10)),
  rtcCell('RTC', RTC_ADDRESS),
  byte(
    0x1c,
    'RTC_DEC_SEC, RTC_INC_SEC',
    () => 0,
    (device, value) => {
      const seconds = (value & 1) - ((value >> 1) & 1);
      if (seconds !== 0) setClock(device, device.clockMs + seconds * SECOND_MS);
    },
  ),
  byte(0xa9, 'WAKE', ({ chip }) => chip.ram.spare[WAKE.address] ?? 1, writeWake),
];

function writeWake(device: Device, value: number): void {
  keep(device, WAKE.address, value & ~(WAKE.SLEEP | WAKE.LCD_ONLY));
  if (!(value & (WAKE.SLEEP | WAKE.LCD_ONLY))) return;
  if (device.powered) throw new Refusal('only in BROWNOUT');
  const mode = value & WAKE.SLEEP ? 'SLEEP' : 'LCD';
  const afterMs = Math.max(1, value & WAKE.PRD) * (value & WAKE.RES ? MINUTE_MS : WAKE_STEP_MS);
  if (value & WAKE.ARM) enter(device, mode, afterMs, 'BROWNOUT');
  else enter(device, mode);
}

function keep(device: Device, address: number, value: number): void {
  device.updateRam({ spare: { ...device.chip.ram.spare, [address]: value } });
}
