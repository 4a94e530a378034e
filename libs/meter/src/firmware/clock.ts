/** The real-time clock: setting it, losing it, and its calendar registers in local time. */
import { closeBillingIfDue } from './billing.js';
import { type Device, Refusal } from './device.js';
import { log, recordFault, setFaults } from './logbook.js';
import { cutPiece, resumeProfile } from './profile.js';
import { SLOT } from './state.js';
import { FAULT, VDEW } from './status-bits.js';

/** The year register has two digits. */
const FIRST_LOCAL_MS = Date.UTC(2000, 0);

export function setClock(device: Device, clockMs: number): void {
  const wasUnset = device.chip.faults & FAULT.clockUnset;
  if (clockMs === device.clockMs && !wasUnset) return;
  if (device.powered) cutPiece(device, VDEW.clockSet);
  log(device, VDEW.beforeClockSet | VDEW.clockSet, clockMs);
  moveClock(device, clockMs);
  setFaults(device, FAULT.clockUnset, 0);
  recordFault(device, FAULT.clockSet);
  if (device.powered && !wasUnset) closeBillingIfDue(device);
  const { tally, type } = device;
  tally[SLOT.nextBillingClockMs] = Math.min(
    wasUnset ? Infinity : tally[SLOT.nextBillingClockMs],
    type.billingAfter(clockMs),
  );
}

/** What a start finds after the battery failed without mains. */
export function restartLostClock(device: Device): void {
  moveClock(device, device.type.zone.toUtc(FIRST_LOCAL_MS));
  device.update({ clockLost: false });
  device.tally[SLOT.nextBillingClockMs] = Infinity;
  log(device, VDEW.clockUnset);
  setFaults(device, FAULT.clockUnset, FAULT.clockUnset);
}

function moveClock(device: Device, clockMs: number): void {
  device.recorder?.reached(device.clockMs);
  device.update({ clockMs, clockSetMs: device.timeMs });
  resumeProfile(device, VDEW.clockSet);
}

export interface Calendar {
  /** 0 to 99, from 2000. */
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
}

/** The weekday is 1 on a Sunday. */
export function calendarOf(localMs: number): Calendar & { readonly weekday: number } {
  const date = new Date(localMs);
  return {
    year: date.getUTCFullYear() % 100,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    weekday: date.getUTCDay() + 1,
  };
}

export function localCalendar(device: Device, clockMs = device.clockMs): ReturnType<typeof calendarOf> {
  return calendarOf(device.type.zone.toLocal(clockMs));
}

/** Local milliseconds. Refuses a date or time that does not exist. */
export function localMsOf({ year, month, day, hour, minute, second }: Calendar): number {
  const localMs = Date.UTC(2000 + year, month - 1, day, hour, minute, second);
  const real = calendarOf(localMs);
  if (year > 99 || real.month !== month || real.day !== day || hour > 23 || minute > 59 || second > 59) {
    throw new Refusal('no such date or time');
  }
  return localMs;
}

/** The reading with some calendar fields replaced. In the repeated autumn hour it is the nearer of the two. */
export function clockWith(device: Device, fields: Partial<Calendar>): number {
  const { zone } = device.type;
  const localMs = localMsOf({ ...localCalendar(device), ...fields }) + keptFractionMs(device, fields);
  const distance = (clockMs: number) => Math.abs(clockMs - device.clockMs);
  return zone.instantsOf(localMs).sort((a, b) => distance(a) - distance(b))[0] ?? zone.toUtc(localMs);
}

/** Setting the seconds starts a second; setting only the date leaves the running second alone. */
export function keptFractionMs(device: Device, fields: Partial<Calendar>): number {
  return fields.second === undefined ? device.clockMs % 1000 : 0;
}
