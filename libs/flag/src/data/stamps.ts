/** A meter's dates and times, which are local and come in many spellings, to UTC and back. */
import { HOUR_MS, type Zone } from '@app/core';
import { findValue } from './obis.js';
import type { DataValue } from './types.js';

const STANDARD_TIME = '0';
const SUMMER_TIME = '1';
const UTC_TIME = '2';
/** Two-digit years from here on are in the 1900s. */
const CENTURY_PIVOT = 70;

const SEPARATORS = /[-:,& /]/g;
const LONG_YEAR = /^(?:19|20)\d\d(?:-|\d{10}$)/;
const STAMP = /^([012])??(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?([SW])?$/;

/**
 * Reads `zYYMMDDhhmmss`, with or without season digit, seconds, separators or a closing S or W; undefined for
 * an unset or impossible date. Where nothing tells which of two repeated hours is meant, `choose` picks.
 */
export function readStamp(
  text: string,
  zone: Zone,
  choose: (first: number, second: number) => number = Math.min,
): number | undefined {
  const match = STAMP.exec((LONG_YEAR.test(text) ? text.slice(2) : text).replace(SEPARATORS, ''));
  const localMs = match ? localTime(match) : undefined;
  if (!match || localMs === undefined) return undefined;
  const season = match[1] ?? (match[8] && (match[8] === 'S' ? SUMMER_TIME : STANDARD_TIME));
  if (season) return seasonToUtc(localMs, season, zone);
  const [first = zone.toUtc(localMs), second] = zone.instantsOf(localMs);
  return second === undefined ? first : choose(first, second);
}

/** The meter's clock in UTC, from 0.9.1 and 0.9.2 or from DSMR's 1.0.0. `nearMs` settles a repeated hour. */
export function meterTimeOf(values: readonly DataValue[], zone: Zone, nearMs = 0): number | undefined {
  const time = findValue(values, '0.9.1')?.value;
  const date = findValue(values, '0.9.2')?.value;
  const stamp = time && date ? joinStamp(date, time) : findValue(values, '1.0.0')?.value;
  return stamp ? readStamp(stamp, zone, (a, b) => (nearMs - a <= b - nearMs ? a : b)) : undefined;
}

/** The digits that a meter in this zone shows at an instant: `YYMMDD`, `hhmmss` and the season digit. */
export function stampDigits(utcMs: number, zone: Zone): { season: string; date: string; time: string } {
  const local = new Date(zone.toLocal(utcMs));
  const digits = (a: number, b: number, c: number) => String(1e6 + a * 1e4 + b * 100 + c).slice(1);
  return {
    season: zone.isSummer(utcMs) ? SUMMER_TIME : STANDARD_TIME,
    date: digits(local.getUTCFullYear() % 100, local.getUTCMonth() + 1, local.getUTCDate()),
    time: digits(local.getUTCHours(), local.getUTCMinutes(), local.getUTCSeconds()),
  };
}

/** Either part may begin with the season digit, which gives it an odd length. */
function joinStamp(date: string, time: string): string {
  const day = date.replace(SEPARATORS, '');
  const [, clock = '', letter = ''] = /^(.*?)([SW]?)$/.exec(time.replace(SEPARATORS, '')) ?? [];
  const season = clock.length % 2 === 1 ? clock.charAt(0) : day.slice(0, day.length % 2);
  return season + day.slice(-6) + clock.slice(clock.length % 2) + letter;
}

function localTime(match: RegExpExecArray): number | undefined {
  const field = (index: number) => Number(match[index] ?? 0);
  const year = field(2) + (field(2) < CENTURY_PIVOT ? 2000 : 1900);
  const month = field(3);
  const dayMs = Date.UTC(year, month - 1, field(4));
  const seconds = field(5) * 3600 + field(6) * 60 + field(7);
  const realDay = month >= 1 && month <= 12 && field(4) >= 1 && dayMs < Date.UTC(year, month, 1);
  // Some meters end a day at 24:00.
  const realTime = field(6) < 60 && field(7) < 60 && seconds <= 86_400;
  return realDay && realTime ? dayMs + seconds * 1000 : undefined;
}

function seasonToUtc(localMs: number, season: string, zone: Zone): number {
  if (season === UTC_TIME) return localMs;
  const winterMs = localMs - zone.spanAt(localMs).standardOffsetMs;
  if (season === STANDARD_TIME) return winterMs;
  // Summer time is an hour ahead, unless the zone's own is in force and differs.
  const summerMs = [winterMs - HOUR_MS, winterMs].find((utcMs) => zone.isSummer(utcMs));
  return summerMs === undefined ? winterMs - HOUR_MS : localMs - zone.spanAt(summerMs).offsetMs;
}
