/** Local time in whole minutes and days since 1970, seasons, and the weather that a fleet shares. */
import { MINUTE_MS, type Zone, normal, streamKey } from '@app/core';
import type { LoadSample } from '../load.js';
import { type Source, endAt, modulo } from '../source.js';

export const DAY_MINUTES = 1440;
export const YEAR_DAYS = 365;
export const YEAR_HOURS = YEAR_DAYS * 24;

/** A model that lives by the clock on the wall. */
export abstract class LocalTimeModel implements Source {
  constructor(private readonly zone: Zone) {}

  add(meterKey: number, atMs: number, out: LoadSample): void {
    const span = this.zone.spanAt(atMs);
    const minute = Math.floor((atMs + span.offsetMs) / MINUTE_MS);
    const minutes = this.addMinute(meterKey, minute, out);
    endAt(out, Math.min((minute + minutes) * MINUTE_MS - span.offsetMs, span.untilMs));
  }

  /** Adds the power of one local minute, and returns for how many minutes it holds. */
  protected abstract addMinute(meterKey: number, minute: number, out: LoadSample): number;
}

/** 0 to 364, within a day of the calendar's. */
export function yearDayOf(day: number): number {
  const years = (day + 0.5) / 365.2425;
  return Math.floor((years - Math.floor(years)) * YEAR_DAYS);
}

/** Monday is 0. */
export function weekdayOf(day: number): number {
  return modulo(day + 3, 7);
}

/** A value for each day of the year. */
export function yearTable(valueOf: (yearDay: number) => number): Float64Array {
  return Float64Array.from({ length: YEAR_DAYS }, (_, yearDay) => valueOf(yearDay));
}

/** Scales a table so that its mean is 1. */
export function normalised(table: Float64Array): Float64Array {
  const mean = table.reduce((total, value) => total + value, 0) / table.length;
  return table.map((value) => value / mean);
}

/** 1 in the depth of winter, a month after the solstice, and -1 in high summer. The tropics have little of either. */
export function winterness(yearDay: number, latitude: number): number {
  const strength = Math.max(-1, Math.min(1, latitude / 45));
  return strength * Math.cos((2 * Math.PI * (yearDay - 18)) / YEAR_DAYS);
}

const SOUTHERN_ZONES =
  /^(Australia|Antarctica|America\/Argentina)\/|\/(Auckland|Chatham|Johannesburg|Windhoek|Maputo|Sao_Paulo|Buenos_Aires|Santiago|Montevideo|Asuncion)$/;

/** The latitude of a model that was given none. */
export function latitudeOf(zone: Zone): number {
  return SOUTHERN_ZONES.test(zone.name) ? -34 : 50;
}

/**
 * A standard normal value for each day, in spells of a few days. Every year has the same weather, which is
 * what lets any twelve months come to the energy asked for.
 */
export function weatherYear(
  seed: number,
  aspect: 'cloud' | 'temperature',
  persistence: number,
): Float64Array {
  const key = streamKey(seed, 'weather', aspect);
  let value = normal(key, -1);
  return yearTable(
    (yearDay) => (value = persistence * value + Math.sqrt(1 - persistence ** 2) * normal(key, yearDay)),
  );
}
