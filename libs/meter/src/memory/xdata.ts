/** XDATA and the SFRs as big-endian bytes, over the cells of XRAM, CE RAM and I/O RAM. */
import { Buffer } from 'node:buffer';
import { CE_RAM, IO_RAM, type ParameterName, PARAMETERS } from '../chip/parameters.js';
import { enableCe, setParameters } from '../firmware/configure.js';
import { type Device, Refusal } from '../firmware/device.js';
import { logParameterChange } from '../firmware/logbook.js';
import { CE_CELLS, CE_WORDS } from './ce-ram.js';
import type { Cell } from './cell.js';
import { IO_BYTES, IO_CELLS, IO_DEFAULTS } from './io-ram.js';
import { XRAM_BYTES, XRAM_CELLS } from './xram.js';

export const CELLS: readonly Cell[] = [...XRAM_CELLS, ...CE_CELLS, ...IO_CELLS];

/** Where the SFRs are kept among the spare bytes. */
const SFR_BASE = 0x10000;
const REGIONS = [
  { from: 0, bytes: XRAM_BYTES },
  { from: CE_RAM, bytes: 4 * CE_WORDS },
  { from: IO_RAM, bytes: IO_BYTES },
];
const CELL_OF_BYTE = new Map(
  CELLS.flatMap((cell) =>
    Array.from({ length: cell.bytes }, (_, offset) => [cell.address + offset, cell] as const),
  ),
);

/** The cell that a byte belongs to. */
export function cellAt(address: number): Cell | undefined {
  return CELL_OF_BYTE.get(address);
}

export function isXdata(address: number, count: number): boolean {
  return REGIONS.some(({ from, bytes }) => address >= from && address + count <= from + bytes);
}

export function readMemory(device: Device, address: number, count: number): Buffer {
  checkXdata(address, count);
  const bytes = readSpare(device, address, count);
  for (const cell of cellsIn(address, count))
    copyOverlap(bytesOf(device, cell), cell.address, bytes, address);
  return bytes;
}

/** A write may cover several cells, or part of one. */
export function writeMemory(device: Device, address: number, bytes: Buffer): void {
  checkXdata(address, bytes.length);
  const values: Partial<Record<ParameterName, number>> = {};
  for (const cell of cellsIn(address, bytes.length)) {
    const merged = bytesOf(device, cell);
    copyOverlap(bytes, address, merged, cell.address);
    const value = BigInt(`0x${merged.toString('hex')}`);
    cell.write?.(device, value);
    if (!cell.parameter) continue;
    values[cell.parameter] = Number(
      PARAMETERS[cell.parameter].min < 0 ? BigInt.asIntN(8 * cell.bytes, value) : value,
    );
  }
  writeSpare(device, address, bytes);
  if (Object.keys(values).length === 0) return;
  setParameters(device, values);
  logParameterChange(device);
  if (device.chip.ram.awaitingCeData && address >= CE_RAM) enableCe(device, true);
}

export function readSfr(device: Device, address: number, count: number): Buffer {
  checkSfr(address, count);
  return readSpare(device, SFR_BASE + address, count);
}

export function writeSfr(device: Device, address: number, bytes: Buffer): void {
  checkSfr(address, bytes.length);
  writeSpare(device, SFR_BASE + address, bytes);
}

function cellsIn(address: number, count: number): Cell[] {
  return CELLS.filter((cell) => cell.address < address + count && cell.address + cell.bytes > address);
}

function bytesOf(device: Device, cell: Cell): Buffer {
  const value = BigInt.asUintN(8 * cell.bytes, BigInt(cell.read(device)));
  return Buffer.from(value.toString(16).padStart(2 * cell.bytes, '0'), 'hex');
}

function copyOverlap(source: Buffer, sourceAddress: number, target: Buffer, targetAddress: number): void {
  source.copy(target, Math.max(0, sourceAddress - targetAddress), Math.max(0, targetAddress - sourceAddress));
}

function readSpare({ chip }: Device, address: number, count: number): Buffer {
  return Buffer.from(
    Array.from({ length: count }, (_, i) => chip.ram.spare[address + i] ?? IO_DEFAULTS[address + i] ?? 0),
  );
}

function writeSpare(device: Device, address: number, bytes: Buffer): void {
  const entries = [...bytes].map((byte, i) => [address + i, byte] as const).filter(([at]) => !cellAt(at));
  if (entries.length > 0)
    device.updateRam({ spare: { ...device.chip.ram.spare, ...Object.fromEntries(entries) } });
}

function checkXdata(address: number, count: number): void {
  if (!isXdata(address, count)) throw new Refusal('XDATA is 0000-07FF, 1000-11FF and 2000-20FF');
}

function checkSfr(address: number, count: number): void {
  if (address < 0x80 || address + count > 0x100) throw new Refusal('the SFRs are 80-FF');
}
