/** The logbook behind P.98, and the error record behind F.F. */
import { SECOND_MS } from '@app/core';
import type { Device } from './device.js';
import { SLOT } from './state.js';
import { FAULT, periodStatusOf, STANDARD_FAULTS, VDEW } from './status-bits.js';

export interface LogEntry {
  readonly clockMs: number;
  readonly status: number;
  /** The new reading, in an entry for a clock that was set. */
  readonly setToMs: number;
}

const LOG_ENTRIES = 200;
const ENTRY_SIZE = 3;
const ERRORS_KEPT = 5;

export function log(device: Device, status: number, setToMs = 0): void {
  const { books } = device.state;
  const kept = books.log.slice(-(LOG_ENTRIES - 1) * ENTRY_SIZE);
  device.state.books = { ...books, log: kept.concat(wholeSecond(device.clockMs), status, setToMs) };
}

export function logEntries(device: Device): LogEntry[] {
  const flat = device.state.books.log;
  const entries: LogEntry[] = [];
  for (let at = 0; at < flat.length; at += ENTRY_SIZE) {
    entries.push({ clockMs: flat[at] ?? 0, status: flat[at + 1] ?? 0, setToMs: flat[at + 2] ?? 0 });
  }
  return entries;
}

/** A macro's many writes make one entry, so that they do not push the others out. */
export function logParameterChange(device: Device): void {
  device.tally[SLOT.pieceStatus] |= VDEW.parameterChanged;
  const [clockMs, status] = device.state.books.log.slice(-ENTRY_SIZE);
  if (status !== VDEW.parameterChanged || clockMs !== wholeSecond(device.clockMs))
    log(device, VDEW.parameterChanged);
}

/** Records that a fault happened. One that lasts goes through `setFaults`. */
export function recordFault(device: Device, fault: number): void {
  const { faultsSeen, errors } = device.chip;
  const error = { bit: Math.log2(fault), clockMs: device.clockMs };
  device.update({ faultsSeen: faultsSeen | fault, errors: [error, ...errors].slice(0, ERRORS_KEPT) });
  device.tally[SLOT.pieceStatus] |= periodStatusOf(fault);
  if (!(fault & STANDARD_FAULTS)) log(device, (fault << 16) | VDEW.faultBegan);
}

/** Makes the faults under a mask present or absent, and records each that begins or ends. */
export function setFaults(device: Device, mask: number, present: number): void {
  const changed = (device.chip.faults ^ present) & mask;
  if (changed === 0) return;
  device.update({ faults: device.chip.faults ^ changed });
  for (let fault = 1; fault <= changed; fault <<= 1) {
    if (changed & fault & present) recordFault(device, fault);
    else if (changed & fault & ~STANDARD_FAULTS) log(device, (fault << 16) | VDEW.faultEnded);
  }
}

export function clearErrors(device: Device): void {
  setFaults(device, FAULT.savedEnergyLost, 0);
  device.update({ faultsSeen: device.chip.faults, errors: [] });
}

function wholeSecond(clockMs: number): number {
  return Math.floor(clockMs / SECOND_MS) * SECOND_MS;
}
