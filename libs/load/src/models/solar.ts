/** Rooftop solar: the sun's path over a roof that faces the equator, under the fleet's shared clouds. It exports. */
import { DAY_MS, MINUTE_MS, mix, uniform } from '@app/core';
import type { LoadSample } from '../load.js';
import { type Site, type Source, endAt } from '../source.js';
import type { ModelSpec } from '../spec/kinds.js';
import { DAY_MINUTES, YEAR_DAYS, latitudeOf, weatherYear, winterness, yearDayOf } from './calendar.js';

const SLOT_MINUTES = 10;
const DAY_SLOTS = DAY_MINUTES / SLOT_MINUTES;
const DEFAULT_PEAK_KW = 4;
const MAX_TILT_DEGREES = 35;
/** What is left after inverter, wiring and heat. */
const PERFORMANCE_RATIO = 0.86;
const RADIANS = Math.PI / 180;

export class Solar implements Source {
  /** Output over peak power for each slot of the year, in mean solar time. */
  private readonly yield = new Float32Array(YEAR_DAYS * DAY_SLOTS);
  /** How far passing clouds move one roof from that, for each day. */
  private readonly flicker = new Float32Array(YEAR_DAYS);
  /** The first slot of each day with any light. */
  private readonly dawn = new Uint8Array(YEAR_DAYS);
  private readonly peakWatts: number;
  private readonly solarOffsetMs: number;

  constructor(spec: ModelSpec<'solar'>, scale: number, site: Site) {
    const latitude = spec.latitude ?? latitudeOf(site.zone);
    const weather = weatherYear(site.seed, 'cloud', 0.5);
    for (let yearDay = 0; yearDay < YEAR_DAYS; yearDay++) {
      const swing = 1.4 * (weather[yearDay] ?? 0) + 0.6 * winterness(yearDay, latitude);
      const cover = spec.cloud / (spec.cloud + (1 - spec.cloud) * Math.exp(-swing));
      const day = clearDay(yearDay, latitude).map((value) => value * (1 - 0.85 * cover));
      this.yield.set(day, yearDay * DAY_SLOTS);
      this.flicker[yearDay] = 0.02 + 1.4 * cover * (1 - cover);
      const dawn = day.findIndex((value) => value > 0);
      this.dawn[yearDay] = dawn < 0 ? DAY_SLOTS : dawn;
    }
    const fullLoadHours = (this.yield.reduce((total, value) => total + value, 0) * SLOT_MINUTES) / 60;
    const peakKW = spec.annualKWh ? spec.annualKWh / fullLoadHours : (spec.peakKW ?? DEFAULT_PEAK_KW);
    this.peakWatts = scale * peakKW * 1000;
    this.solarOffsetMs =
      spec.longitude === undefined
        ? site.zone.spanAt(site.startMs).standardOffsetMs
        : Math.round(spec.longitude * 4) * MINUTE_MS;
  }

  add(meterKey: number, atMs: number, out: LoadSample): void {
    const roof = mix(meterKey, 3);
    const offsetMs = this.solarOffsetMs + ((roof & 15) - 8) * MINUTE_MS;
    const day = Math.floor((atMs + offsetMs) / DAY_MS);
    const midnightMs = day * DAY_MS - offsetMs;
    const slot = Math.floor((atMs - midnightMs) / (SLOT_MINUTES * MINUTE_MS));
    const yearDay = yearDayOf(day);
    const output = this.yield[yearDay * DAY_SLOTS + slot] ?? 0;
    let nextSlot = slot + 1;
    if (output > 0) {
      // A roof turned east gains in the morning what it loses in the afternoon.
      const facing = (((roof >>> 4) & 255) / 255 - 0.5) * ((slot + 0.5) / DAY_SLOTS - 0.5) * 3;
      const clouds = (this.flicker[yearDay] ?? 0) * (2 * uniform(roof, day * DAY_SLOTS + slot) - 1);
      out.watts -= this.peakWatts * output * (1 + facing) * (1 + clouds);
    } else {
      const dawn = this.dawn[yearDay] ?? 0;
      nextSlot = slot < dawn ? dawn : DAY_SLOTS;
    }
    endAt(out, midnightMs + nextSlot * SLOT_MINUTES * MINUTE_MS);
  }
}

/** Output over peak power under a clear sky: Cooper's declination, and Meinel's direct beam by air mass. */
function clearDay(yearDay: number, latitude: number): Float32Array {
  const declination = 23.45 * RADIANS * Math.sin((2 * Math.PI * (285 + yearDay)) / YEAR_DAYS);
  const tilt = Math.max(-MAX_TILT_DEGREES, Math.min(MAX_TILT_DEGREES, latitude));
  const sunOver = (degrees: number) => {
    const steady = Math.sin(degrees * RADIANS) * Math.sin(declination);
    const turning = Math.cos(degrees * RADIANS) * Math.cos(declination);
    return (hourCosine: number) => steady + turning * hourCosine;
  };
  const [ground, panel] = [sunOver(latitude), sunOver(latitude - tilt)];
  return Float32Array.from({ length: DAY_SLOTS }, (_, slot) => {
    const hourCosine = -Math.cos((2 * Math.PI * (slot + 0.5)) / DAY_SLOTS);
    const height = ground(hourCosine);
    if (height < 0.02) return 0;
    const beam = 1.353 * 0.7 ** ((1 / height) ** 0.678);
    return PERFORMANCE_RATIO * beam * (Math.max(0, panel(hourCosine)) + 0.1);
  });
}
