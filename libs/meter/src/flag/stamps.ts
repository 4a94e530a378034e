/** VDEW time stamps: a season digit (0 standard time, 1 summer time, 2 UTC) and local YYMMDDhhmmss. */
import { DAY_MS, HOUR_MS, type Zone } from '@app/core';
import { digits } from '../digits.js';
import { type Calendar, calendarOf, clockWith, keptFractionMs, localMsOf } from '../firmware/clock.js';
import { type Device, Refusal } from '../firmware/device.js';

const DATE = ['year', 'month', 'day'] as const;
const TIME = ['hour', 'minute', 'second'] as const;
export const STAMP_FIELDS = { date: DATE, time: TIME, both: [...DATE, ...TIME] };

// A fleet is read in rounds, in which most meters show the same date and are asked for the same range.
let lastDate = { day: NaN, text: '' };
let lastLimit: { zone: Zone; text: string; utcMs: number } | undefined;

/** zYYMMDD */
export function dateStamp(zone: Zone, clockMs: number): string {
  return seasonDigit(zone, clockMs) + dateDigits(zone.toLocal(clockMs));
}

/** zhhmmss */
export function timeStamp(zone: Zone, clockMs: number): string {
  return seasonDigit(zone, clockMs) + timeDigits(zone.toLocal(clockMs));
}

/** zYYMMDDhhmmss */
export function fullStamp(zone: Zone, clockMs: number): string {
  return dateStamp(zone, clockMs) + timeDigits(zone.toLocal(clockMs));
}

/** A limit of a range, [z]YYMMDDhhmm[ss], as UTC. Without a season digit it is local time. */
export function parseLimit(zone: Zone, text: string): number {
  if (lastLimit?.text !== text || lastLimit.zone !== zone)
    lastLimit = { zone, text, utcMs: limitMs(zone, text) };
  return lastLimit.utcMs;
}

function limitMs(zone: Zone, text: string): number {
  const [, season, rest = ''] = /^([012])?(\d{10}|\d{12})$/.exec(text) ?? [];
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = pairs(rest);
  const localMs = localMsOf({ year, month, day, hour, minute, second });
  return season === undefined ? zone.toUtc(localMs) : localMs - seasonOffsetMs(zone, season, localMs);
}

/** The clock reading after a write of the time, the date or both. Separators such as `:` and `-` are allowed. */
export function parseClockWrite(device: Device, text: string, names: readonly (keyof Calendar)[]): number {
  const { zone } = device.type;
  const [, season, rest] =
    new RegExp(`^([012])?(\\d{${2 * names.length}})$`).exec(text.replace(/[-:., ]/g, '')) ?? [];
  if (rest === undefined) throw new Refusal('no such date or time');
  const values = pairs(rest);
  const fields: Partial<Calendar> = Object.fromEntries(names.map((name, index) => [name, values[index]]));
  if (season === undefined) return clockWith(device, fields);
  // The half that is not written stays as it reads in the same season, so two writes work in either order.
  const kept = calendarOf(device.clockMs + seasonOffsetMs(zone, season, device.clockMs));
  const localMs = localMsOf({ ...kept, ...fields }) + keptFractionMs(device, fields);
  return localMs - seasonOffsetMs(zone, season, localMs);
}

function seasonOffsetMs(zone: Zone, season: string, nearMs: number): number {
  const { offsetMs, standardOffsetMs } = zone.spanAt(nearMs);
  if (season === '1') return offsetMs === standardOffsetMs ? standardOffsetMs + HOUR_MS : offsetMs;
  return season === '0' ? standardOffsetMs : 0;
}

function seasonDigit(zone: Zone, clockMs: number): string {
  return zone.isSummer(clockMs) ? '1' : '0';
}

function dateDigits(localMs: number): string {
  const day = Math.floor(localMs / DAY_MS);
  if (day !== lastDate.day) {
    const date = calendarOf(localMs);
    lastDate = { day, text: DATE.map((name) => digits(date[name], 2)).join('') };
  }
  return lastDate.text;
}

function timeDigits(localMs: number): string {
  const seconds = Math.floor((localMs - Math.floor(localMs / DAY_MS) * DAY_MS) / 1000);
  return (
    digits(Math.floor(seconds / 3600), 2) + digits(Math.floor(seconds / 60) % 60, 2) + digits(seconds % 60, 2)
  );
}

function pairs(text: string): number[] {
  return (text.match(/\d\d/g) ?? []).map(Number);
}
