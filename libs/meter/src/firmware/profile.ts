/** Cuts the registers' advance into the pieces of the load profile. A piece is a period, or what is left of one. */
import { HOUR_MS, SECOND_MS } from '@app/core';
import { closeBillingIfDue } from './billing.js';
import type { Device } from './device.js';
import { log } from './logbook.js';
import { carryCounts, wholeWh } from './registers.js';
import { REGISTER_COUNT, SLOT } from './state.js';
import { periodStatusOf, VDEW } from './status-bits.js';

/** Half of what a double holds exactly. No period adds as much. */
const MAX_TALLY_COUNTS = 2 ** 52;

/** Starts the profile of a newly installed meter. */
export function startProfile(device: Device): void {
  const { tally, type, clockMs } = device;
  tally[SLOT.pieceClockMs] = clockMs;
  tally[SLOT.pieceImportWh] = wholeWh(device, SLOT.Whi);
  tally[SLOT.pieceExportWh] = wholeWh(device, SLOT.Whe);
  tally[SLOT.pieceStatus] = clockMs % type.periodMs === 0 ? 0 : VDEW.disturbed;
  tally[SLOT.nextBillingClockMs] = type.billingAfter(clockMs);
  device.recorder?.installed(device);
}

export function periodEndMs(device: Device): number {
  return device.type.periodEndAfter(device.tally[SLOT.pieceClockMs]);
}

/** The clock has reached the end of the running period. */
export function closePeriod(device: Device): void {
  const { tally, type } = device;
  const endMs = periodEndMs(device);
  if (type.zone.spanAt(endMs - type.periodMs).offsetMs !== type.zone.spanAt(endMs).offsetMs) {
    tally[SLOT.pieceStatus] |= VDEW.seasonChange;
    log(device, VDEW.seasonChange);
  }
  noteDemand(device, endMs);
  closeBillingIfDue(device);
  record(device, endMs, endMs);
  for (let register = 0; register < REGISTER_COUNT; register++) {
    if ((tally[register] ?? 0) > MAX_TALLY_COUNTS) carryCounts(device);
  }
}

/** Ends the running piece early. If it has only just begun there is none, and its status passes to the next. */
export function cutPiece(device: Device, status: number): void {
  const { tally, clockMs } = device;
  tally[SLOT.pieceStatus] |= status | VDEW.disturbed;
  if (clockMs <= tally[SLOT.pieceClockMs]) return;
  // Rounded up, so that a reader finds the right period for a piece that ends within a second of the grid.
  const stampMs = Math.ceil(clockMs / SECOND_MS) * SECOND_MS;
  noteDemand(device, stampMs);
  record(device, stampMs, periodEndMs(device));
}

/** Begins a piece after a gap or a jump of the clock. */
export function resumeProfile(device: Device, status: number): void {
  device.tally[SLOT.pieceClockMs] = device.clockMs;
  device.tally[SLOT.pieceStatus] |= status | VDEW.disturbed;
}

function noteDemand(device: Device, stampMs: number): void {
  const { tally } = device;
  const demandW = (wholeWh(device, SLOT.Whi) - tally[SLOT.pieceImportWh]) * (HOUR_MS / device.type.periodMs);
  tally[SLOT.lastDemandW] = demandW;
  if (demandW <= tally[SLOT.maxDemandW]) return;
  tally[SLOT.maxDemandW] = demandW;
  tally[SLOT.maxDemandClockMs] = stampMs;
}

function record(device: Device, stampMs: number, endMs: number): void {
  const { tally } = device;
  const importRegisterWh = wholeWh(device, SLOT.Whi);
  const exportRegisterWh = wholeWh(device, SLOT.Whe);
  const importWh = importRegisterWh - tally[SLOT.pieceImportWh];
  const exportWh = exportRegisterWh - tally[SLOT.pieceExportWh];
  const status = tally[SLOT.pieceStatus];
  device.recorder?.recorded(
    { stampMs, endMs, status, importWh, exportWh, importRegisterWh, exportRegisterWh },
    device,
  );
  if (device.type.tariffAt(tally[SLOT.pieceClockMs]) === 2) {
    tally[SLOT.tariff2ImportWh] += importWh;
    tally[SLOT.tariff2ExportWh] += exportWh;
  }
  tally[SLOT.highestEndMs] = Math.max(tally[SLOT.highestEndMs], endMs);
  tally[SLOT.pieceClockMs] = stampMs;
  tally[SLOT.pieceImportWh] = importRegisterWh;
  tally[SLOT.pieceExportWh] = exportRegisterWh;
  tally[SLOT.pieceStatus] = 0;
}

/** Marks the running piece with the conditions under which some of it is being spent. */
export function markConditions(device: Device): void {
  const { faults, ram } = device.chip;
  device.tally[SLOT.pieceStatus] |= periodStatusOf(faults) | (ram.ceEnabled ? 0 : VDEW.disturbed);
}
