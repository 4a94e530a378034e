/** A shop or office: a night-time base, and a plateau through opening hours with a ramp on either side. */
import { mix, uniform } from '@app/core';
import type { LoadSample } from '../load.js';
import { type Site, modulo, varsPerWatt } from '../source.js';
import { minuteOf } from '../spec/fields.js';
import type { ModelSpec } from '../spec/kinds.js';
import {
  DAY_MINUTES,
  LocalTimeModel,
  YEAR_HOURS,
  normalised,
  weekdayOf,
  winterness,
  yearDayOf,
  yearTable,
} from './calendar.js';

const SLOT_MINUTES = 15;
const DAY_SLOTS = DAY_MINUTES / SLOT_MINUTES;
const RAMP_MINUTES = 60;
const OPEN_DAYS = { 'mon-fri': 5, 'mon-sat': 6, 'mon-sun': 7 };
const BASE_VARS = varsPerWatt(0.95);
const OPEN_VARS = varsPerWatt(0.88);

/** Lighting lifts the winter and cooling the summer, in either hemisphere. */
const SEASON = normalised(yearTable((yearDay) => 1 + 0.16 * winterness(yearDay, 45) ** 2));

export class Commercial extends LocalTimeModel {
  private readonly meanWatts: number;
  private readonly week: Float64Array;

  constructor(spec: ModelSpec<'commercial'>, scale: number, site: Site) {
    super(site.zone);
    this.meanWatts = (scale * spec.annualKWh * 1000) / YEAR_HOURS;
    this.week = normalised(
      Float64Array.from({ length: 7 * DAY_SLOTS }, (_, slot) => busyness(spec, (slot + 0.5) * SLOT_MINUTES)),
    );
  }

  protected addMinute(meterKey: number, minute: number, out: LoadSample): number {
    const habits = mix(meterKey, 2);
    const ownMinute = minute + (habits & 31) + ((habits >>> 5) & 31) - 31;
    const slot = Math.floor(ownMinute / SLOT_MINUTES);
    const day = Math.floor(slot / DAY_SLOTS);
    const busy = this.week[weekdayOf(day) * DAY_SLOTS + slot - day * DAY_SLOTS] ?? 0;
    const baseShare = 0.3 + (0.3 * ((habits >>> 10) & 255)) / 255;
    const watts = this.meanWatts * (SEASON[yearDayOf(day)] ?? 1) * (0.88 + 0.24 * uniform(habits, slot));
    out.watts += watts * (baseShare + (1 - baseShare) * busy);
    out.vars += watts * (baseShare * BASE_VARS + (1 - baseShare) * busy * OPEN_VARS);
    return (slot + 1) * SLOT_MINUTES - ownMinute;
  }
}

/** 0 when shut, and about 1 when open, most of all in the middle of the day's business. */
function busyness(spec: ModelSpec<'commercial'>, weekMinute: number): number {
  const opens = minuteOf(spec.opens);
  const openMinutes = modulo(minuteOf(spec.closes) - opens, DAY_MINUTES) || DAY_MINUTES;
  let most = 0;
  for (let day = 0; day < OPEN_DAYS[spec.days]; day++) {
    const since = modulo(weekMinute - day * DAY_MINUTES - opens + RAMP_MINUTES, 7 * DAY_MINUTES);
    const length = openMinutes + 2 * RAMP_MINUTES;
    const ramp = Math.min(since / RAMP_MINUTES, (length - since) / RAMP_MINUTES, 1);
    if (ramp > 0) most = Math.max(most, ramp * (0.8 + 0.2 * Math.sin((Math.PI * since) / length)));
  }
  return most;
}
