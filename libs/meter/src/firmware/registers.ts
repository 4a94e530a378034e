/** The energy registers: whole Wh and a remainder in CE counts, so that no count is ever lost. */
import type { Device } from './device.js';
import { REGISTER_COUNT, SLOT } from './state.js';

/** Where a register starts again from zero. */
export const WRAP_WH = 1e9;

export interface RegisterValue {
  /** Not wrapped. */
  readonly wh: number;
  readonly counts: number;
}

export function wholeWh(device: Device, register: number): number {
  return (
    (device.chip.baseWh[register] ?? 0) + Math.floor(looseCounts(device, register) / device.setup.countsPerWh)
  );
}

export function registerValue(device: Device, register: number): RegisterValue {
  return { wh: wholeWh(device, register), counts: looseCounts(device, register) % device.setup.countsPerWh };
}

/** Moves the tally's counts into whole Wh. A remainder keeps its worth when the size of a count changes. */
export function carryCounts(device: Device, newCountsPerWh = device.setup.countsPerWh): void {
  const values = Array.from({ length: REGISTER_COUNT }, (_, register) => registerValue(device, register));
  const scale = newCountsPerWh / device.setup.countsPerWh;
  device.tally.fill(0, 0, REGISTER_COUNT);
  device.update({
    baseWh: values.map(({ wh }) => wh),
    baseCounts: values.map(({ counts }) => Math.floor(counts * scale)),
  });
}

/** Gives a register another value. The load profile keeps the energy that was recorded. */
export function setRegister(device: Device, register: number, value: RegisterValue): void {
  const { tally, chip, setup } = device;
  const old = registerValue(device, register);
  if (value.wh === old.wh && value.counts === old.counts) return;
  const lostWh = old.wh - value.wh + (old.counts - value.counts) / setup.countsPerWh;
  tally[register] = 0;
  device.update({
    baseWh: chip.baseWh.with(register, value.wh),
    baseCounts: chip.baseCounts.with(register, value.counts),
    hiddenImportWh: chip.hiddenImportWh + (register === SLOT.Whi ? lostWh : 0),
    hiddenExportWh: chip.hiddenExportWh + (register === SLOT.Whe ? lostWh : 0),
  });
  if (register !== SLOT.Whi && register !== SLOT.Whe) return;
  tally[register === SLOT.Whi ? SLOT.pieceImportWh : SLOT.pieceExportWh] += value.wh - old.wh;
  setTariff2Wh(device, register, 0);
}

export type TariffRegister = typeof SLOT.Whi | typeof SLOT.Whe;

export function tariff2Wh(device: Device, register: TariffRegister): number {
  const { tally } = device;
  const importing = register === SLOT.Whi;
  const closedWh = tally[importing ? SLOT.tariff2ImportWh : SLOT.tariff2ExportWh];
  if (device.type.tariffAt(tally[SLOT.pieceClockMs]) === 1) return closedWh;
  return closedWh + wholeWh(device, register) - tally[importing ? SLOT.pieceImportWh : SLOT.pieceExportWh];
}

export function setTariff2Wh(device: Device, register: TariffRegister, wh: number): void {
  const slot = register === SLOT.Whi ? SLOT.tariff2ImportWh : SLOT.tariff2ExportWh;
  device.tally[slot] += wh - tariff2Wh(device, register);
}

export function clearRegisters(device: Device): void {
  for (let register = 0; register < REGISTER_COUNT; register++)
    setRegister(device, register, { wh: 0, counts: 0 });
}

/** All that the meters at this address have recorded, whatever became of their registers. */
export function recordedWh(device: Device, register: TariffRegister): number {
  const { wh, counts } = registerValue(device, register);
  const hiddenWh = register === SLOT.Whi ? device.chip.hiddenImportWh : device.chip.hiddenExportWh;
  return hiddenWh + wh + counts / device.setup.countsPerWh;
}

function looseCounts(device: Device, register: number): number {
  return (device.chip.baseCounts[register] ?? 0) + (device.tally[register] ?? 0);
}
