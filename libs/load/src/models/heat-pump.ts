/** An air-source heat pump: it follows the fleet's shared outdoor temperature, and cycles when demand is low. */
import { mix, uniform } from '@app/core';
import type { LoadSample } from '../load.js';
import { type Site, varsPerWatt } from '../source.js';
import type { ModelSpec } from '../spec/kinds.js';
import {
  LocalTimeModel,
  YEAR_HOURS,
  latitudeOf,
  normalised,
  weatherYear,
  winterness,
  yearDayOf,
  yearTable,
} from './calendar.js';

const HEATING_BELOW_CELSIUS = 15.5;
/** Hot water, as the degrees of cold that would need as much heat. */
const HOT_WATER_DEGREES = 1.4;
/** The least that the compressor can draw, over the year's mean power. */
const LEAST_POWER = 1.8;
const COMPRESSOR_VARS = varsPerWatt(0.93);

/** A night set-back, a warm-up before breakfast, and less need in the afternoon sun. */
const HOURLY = normalised(
  Float64Array.from([7, 7, 8, 8, 10, 13, 15, 14, 12, 10, 9, 8, 8, 7, 8, 9, 11, 12, 13, 12, 11, 10, 8, 7]),
);

export class HeatPump extends LocalTimeModel {
  private readonly meanWatts: number;
  private readonly need: Float64Array;

  constructor(spec: ModelSpec<'heat-pump'>, scale: number, site: Site) {
    super(site.zone);
    this.meanWatts = (scale * spec.annualKWh * 1000) / YEAR_HOURS;
    const latitude = spec.latitude ?? latitudeOf(site.zone);
    const meanCelsius = Math.min(26, 35 - 0.5 * Math.abs(latitude));
    const weather = weatherYear(site.seed, 'temperature', 0.8);
    this.need = normalised(
      yearTable((yearDay) => {
        const celsius = meanCelsius - 8.5 * winterness(yearDay, latitude) + 3 * (weather[yearDay] ?? 0);
        const performance = Math.max(1.5, Math.min(4, 2.8 + 0.08 * celsius));
        return (Math.max(0, HEATING_BELOW_CELSIUS - celsius) + HOT_WATER_DEGREES) / performance;
      }),
    );
  }

  protected addMinute(meterKey: number, minute: number, out: LoadSample): number {
    const house = mix(meterKey, 6);
    const ownMinute = minute + (house & 127) - 64;
    const hour = Math.floor(ownMinute / 60);
    const into = ownMinute - hour * 60;
    const day = Math.floor(hour / 24);
    const need =
      (this.need[yearDayOf(day)] ?? 0) * (HOURLY[hour - day * 24] ?? 0) * (0.85 + 0.3 * uniform(house, hour));
    const onMinutes = Math.max(1, Math.min(60, Math.floor((60 * need) / LEAST_POWER)));
    if (into >= onMinutes) return 60 - into;
    const watts = (this.meanWatts * need * 60) / onMinutes;
    out.watts += watts;
    out.vars += watts * COMPRESSOR_VARS;
    return onMinutes - into;
  }
}
