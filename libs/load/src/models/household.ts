/**
 * A household: a background that follows the day, a fridge, and at most one appliance run in each half hour.
 * The shapes and appliances are our own, chosen to look like a north European home without electric heating.
 */
import { mix, uniform } from '@app/core';
import type { LoadSample } from '../load.js';
import { type Site, varsPerWatt } from '../source.js';
import type { ModelSpec } from '../spec/kinds.js';
import {
  LocalTimeModel,
  YEAR_HOURS,
  latitudeOf,
  weekdayOf,
  winterness,
  yearDayOf,
  yearTable,
} from './calendar.js';

const SLOT_MINUTES = 30;
const DAY_SLOTS = 48;

/** Relative use in the middle of each hour from midnight. */
// prettier-ignore
const HOURLY = {
  outAtWork: [38, 27, 23, 22, 23, 36, 105, 175, 105, 52, 44, 44, 50, 46, 46, 58, 98, 165, 215, 220, 190, 158, 118, 66],
  atHome:    [42, 30, 25, 23, 24, 30, 66, 128, 132, 104, 94, 102, 118, 100, 86, 88, 112, 160, 192, 188, 164, 140, 108, 66],
  saturday:  [52, 36, 28, 25, 24, 26, 40, 76, 128, 148, 138, 134, 136, 122, 110, 112, 128, 164, 192, 186, 162, 140, 116, 80],
  sunday:    [58, 40, 29, 25, 24, 25, 34, 60, 112, 146, 150, 160, 164, 130, 110, 108, 126, 164, 196, 192, 166, 138, 104, 62],
};
const OUT_AT_WORK = weekOf(HOURLY.outAtWork);
const AT_HOME = weekOf(HOURLY.atHome);

/** Of a home that uses TYPICAL_KWH. `share` is the appliance's part of all appliance energy. */
const TYPICAL_KWH = 3500;
const APPLIANCES = [
  { name: 'oven or dryer', watts: 2300, minutes: 24, powerFactor: 1, share: 0.42 },
  { name: 'washer or dishwasher', watts: 1800, minutes: 14, powerFactor: 0.97, share: 0.3 },
  { name: 'microwave or vacuum cleaner', watts: 1100, minutes: 7, powerFactor: 0.9, share: 0.12 },
  { name: 'kettle', watts: 2100, minutes: 3, powerFactor: 1, share: 0.16 },
];

/** Parts of the year's energy. What is left follows the day, as appliance runs and as lights and screens. */
const STANDBY_SHARE = 0.12;
const FRIDGE_SHARE = 0.08;
const APPLIANCE_SHARE = 0.42;
const BACKGROUND_SHARE = 1 - STANDBY_SHARE - FRIDGE_SHARE - APPLIANCE_SHARE;

const WINTER_RISE = 0.22;
const FRIDGE_VARS = varsPerWatt(0.75);
const BACKGROUND_VARS = varsPerWatt(0.96);
const GOLDEN_RATIO = 0.6180339887498949;

export class Household extends LocalTimeModel {
  private readonly meanWatts: number;
  private readonly season: Float64Array;
  private readonly appliances: { watts: number; vars: number; minutes: number; chance: number }[];

  constructor(spec: ModelSpec<'household'>, scale: number, site: Site) {
    super(site.zone);
    const latitude = spec.latitude ?? latitudeOf(site.zone);
    this.season = yearTable((yearDay) => 1 + WINTER_RISE * winterness(yearDay, latitude));
    this.meanWatts = (scale * spec.annualKWh * 1000) / YEAR_HOURS;
    // A small home runs its appliances less often. A large one cannot go far that way: a slot holds one run.
    const size = spec.annualKWh / TYPICAL_KWH;
    const often = Math.min(Math.sqrt(size), 1);
    const slotWattMinutes = ((TYPICAL_KWH * 1000) / YEAR_HOURS) * APPLIANCE_SHARE * SLOT_MINUTES;
    this.appliances = APPLIANCES.map(({ watts, minutes, powerFactor, share }) => ({
      watts: (watts * scale * size) / often,
      vars: varsPerWatt(powerFactor),
      minutes,
      chance: (often * share * slotWattMinutes) / (watts * minutes),
    }));
  }

  protected addMinute(meterKey: number, minute: number, out: LoadSample): number {
    // Up to an hour early or late, so that no two homes step together.
    const habits = mix(meterKey, 1);
    const ownMinute = minute + (habits & 63) + ((habits >>> 6) & 63) - 63;
    const slot = Math.floor(ownMinute / SLOT_MINUTES);
    const into = ownMinute - slot * SLOT_MINUTES;
    const day = Math.floor(slot / DAY_SLOTS);
    const daySlot = slot - day * DAY_SLOTS;
    const weekSlot = weekdayOf(day) * DAY_SLOTS + daySlot;
    const atHome = ((habits >>> 12) & 255) / 255;
    const routine = atHome * (AT_HOME[weekSlot] ?? 0) + (1 - atHome) * (OUT_AT_WORK[weekSlot] ?? 0);
    const activity = routine * (this.season[yearDayOf(day)] ?? 1);

    const dice = mix(habits, slot);
    const background = STANDBY_SHARE + BACKGROUND_SHARE * activity * (0.55 + (0.9 * (dice & 1023)) / 1023);
    const fridgeMinutes = 8 + ((habits >>> 20) & 7);
    const fridge = into < fridgeMinutes ? (FRIDGE_SHARE * SLOT_MINUTES) / fridgeMinutes : 0;
    out.watts += this.meanWatts * (background + fridge);
    out.vars += this.meanWatts * (background * BACKGROUND_VARS + fridge * FRIDGE_VARS);
    const next = into < fridgeMinutes ? fridgeMinutes : SLOT_MINUTES;

    // Stepping by the golden ratio from day to day, unlike fresh draws, makes each year's runs match their chance.
    const turn = uniform(meterKey, 100 + daySlot) + day * GOLDEN_RATIO;
    let draw = turn - Math.floor(turn);
    for (const appliance of this.appliances) {
      draw -= appliance.chance * activity;
      if (draw >= 0) continue;
      const begin = (dice >>> 10) % (SLOT_MINUTES - appliance.minutes + 1);
      if (into < begin) return Math.min(next, begin) - into;
      if (into >= begin + appliance.minutes) break;
      out.watts += appliance.watts;
      out.vars += appliance.watts * appliance.vars;
      return Math.min(next, begin + appliance.minutes) - into;
    }
    return next - into;
  }
}

/** The half hours of a week from Monday, with a mean of 1. */
function weekOf(workday: number[]): Float64Array {
  const hours = [...Array.from({ length: 5 }, () => workday), HOURLY.saturday, HOURLY.sunday].flat();
  const mean = hours.reduce((total, value) => total + value) / hours.length;
  return Float64Array.from({ length: hours.length * 2 }, (_, slot) => {
    const hour = slot >> 1;
    const neighbour = hours.at((hour + (slot % 2 ? 1 : -1)) % hours.length) ?? 0;
    return (0.75 * (hours[hour] ?? 0) + 0.25 * neighbour) / mean;
  });
}
