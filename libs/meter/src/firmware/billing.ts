/** Billing resets, and the closed billing periods that the meter keeps. */
import type { Device } from './device.js';
import { log } from './logbook.js';
import { tariff2Wh, wholeWh } from './registers.js';
import { SLOT } from './state.js';
import { VDEW } from './status-bits.js';

export interface BillingValues {
  readonly clockMs: number;
  readonly importWh: number;
  readonly tariff2ImportWh: number;
  readonly exportWh: number;
  readonly tariff2ExportWh: number;
  readonly maxDemandW: number;
  readonly maxDemandClockMs: number;
}

const RECORD_SIZE = 7;

export function presentBilling(device: Device): BillingValues {
  return {
    clockMs: device.clockMs,
    importWh: wholeWh(device, SLOT.Whi),
    tariff2ImportWh: tariff2Wh(device, SLOT.Whi),
    exportWh: wholeWh(device, SLOT.Whe),
    tariff2ExportWh: tariff2Wh(device, SLOT.Whe),
    maxDemandW: device.tally[SLOT.maxDemandW],
    maxDemandClockMs: device.tally[SLOT.maxDemandClockMs],
  };
}

/** @param age 0 for the period closed last */
export function storedBilling(device: Device, age: number): BillingValues | undefined {
  const flat = device.state.books.billing;
  const at = flat.length - (age + 1) * RECORD_SIZE;
  if (at < 0) return undefined;
  return {
    clockMs: flat[at] ?? 0,
    importWh: flat[at + 1] ?? 0,
    tariff2ImportWh: flat[at + 2] ?? 0,
    exportWh: flat[at + 3] ?? 0,
    tariff2ExportWh: flat[at + 4] ?? 0,
    maxDemandW: flat[at + 5] ?? 0,
    maxDemandClockMs: flat[at + 6] ?? 0,
  };
}

/** Stores the registers, starts maximum demand afresh, and forgets the faults that are over. */
export function closeBilling(device: Device): void {
  const { tally, state, chip } = device;
  const now = presentBilling(device);
  const billing = state.books.billing
    .concat(now.clockMs, now.importWh, now.tariff2ImportWh, now.exportWh, now.tariff2ExportWh)
    .concat(now.maxDemandW, now.maxDemandClockMs)
    .slice(-device.type.settings.billing.keep * RECORD_SIZE);
  state.books = { ...state.books, billing, billingCount: state.books.billingCount + 1 };
  tally[SLOT.maxDemandW] = tally[SLOT.maxDemandClockMs] = 0;
  tally[SLOT.pieceStatus] |= VDEW.billingReset;
  if (chip.faultsSeen !== chip.faults) device.update({ faultsSeen: chip.faults });
  log(device, VDEW.billingReset);
}

/** The monthly reset. One that was missed without power, or jumped over, is made up for once. */
export function closeBillingIfDue(device: Device): void {
  if (device.clockMs < device.tally[SLOT.nextBillingClockMs]) return;
  closeBilling(device);
  device.tally[SLOT.nextBillingClockMs] = device.type.billingAfter(device.clockMs);
}
