/** An electric car charged at home: plugged in on some evenings, to put back what was driven since the last. */
import { mix, uniform } from '@app/core';
import type { LoadSample } from '../load.js';
import { type Site, modulo, varsPerWatt } from '../source.js';
import { minuteOf } from '../spec/fields.js';
import type { ModelSpec } from '../spec/kinds.js';
import { DAY_MINUTES, LocalTimeModel, YEAR_DAYS } from './calendar.js';

const ARRIVAL_SPREAD_MINUTES = 330;
const PLUG_IN_CHANCE = 0.35;
/** The longest that a car waits between charges, if a charge of that many days fits in a night. */
const MAX_WAIT_DAYS = 3;
/** Each car takes a little less than the charger offers. */
const MAX_SHORTFALL = 0.05;
const CHARGER_VARS = varsPerWatt(0.99);

export class ElectricCar extends LocalTimeModel {
  private readonly watts: number;
  private readonly fromMinute: number;
  private readonly dailyMinutes: number;
  private readonly waitDays: number;

  constructor(spec: ModelSpec<'ev'>, scale: number, site: Site) {
    super(site.zone);
    this.watts = scale * spec.chargerKW * 1000;
    this.fromMinute = minuteOf(spec.from);
    this.dailyMinutes = (60 * spec.annualKWh) / spec.chargerKW / YEAR_DAYS;
    const fitting =
      Math.floor(((DAY_MINUTES - ARRIVAL_SPREAD_MINUTES) * (1 - MAX_SHORTFALL)) / this.dailyMinutes) - 1;
    this.waitDays = Math.max(1, Math.min(MAX_WAIT_DAYS, fitting));
  }

  protected addMinute(meterKey: number, minute: number, out: LoadSample): number {
    const car = mix(meterKey, 4);
    const day = Math.floor((minute - this.fromMinute) / DAY_MINUTES);
    const into = minute - this.fromMinute - day * DAY_MINUTES;
    if (!this.pluggedIn(car, day)) return DAY_MINUTES - into;
    const lateness = (uniform(meterKey, 5) + uniform(car, 3 * day + 1)) / 2;
    const begin = Math.floor(lateness * ARRIVAL_SPREAD_MINUTES);
    if (into < begin) return begin - into;
    let last = day - 1;
    while (!this.pluggedIn(car, last)) last--;
    const ofRating = 1 - MAX_SHORTFALL * uniform(meterKey, 7);
    const end = begin + this.drivenMinutes(car, day, ofRating) - this.drivenMinutes(car, last, ofRating);
    if (into >= end) return DAY_MINUTES - into;
    out.watts += this.watts * ofRating;
    out.vars += this.watts * ofRating * CHARGER_VARS;
    return end - into;
  }

  private pluggedIn(car: number, day: number): boolean {
    return modulo(day + (car & 1023), this.waitDays) === 0 || uniform(car, 3 * day) < PLUG_IN_CHANCE;
  }

  /** All driving up to a day, in minutes of charging. Charges are its differences, so their errors cannot pile up. */
  private drivenMinutes(car: number, day: number, ofRating: number): number {
    return Math.round(((day + 0.8 * uniform(car, 3 * day + 2)) * this.dailyMinutes) / ofRating);
  }
}
