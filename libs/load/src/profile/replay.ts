/** Plays a profile to a meter: at its own dates, and outside them looped so that weekday and time of day are kept. */
import { DAY_MS, Zone } from '@app/core';
import type { LoadSample } from '../load.js';
import { lastAtOrBefore } from '../search.js';
import { type Source, endAt, modulo } from '../source.js';
import type { Profile } from './profile.js';

const WEEK_MS = 7 * DAY_MS;
const YEAR_MS = 365.2425 * DAY_MS;
/** Less than this of an interval would be lost in the meter's one-second accumulation. */
const MIN_PART_MS = 10_000;

export class Replay implements Source {
  private readonly zone: Zone;
  private readonly startMs: number;
  private readonly endMs: number;
  private readonly localStartMs: number;
  private readonly localSpanMs: number;

  constructor(
    private readonly profile: Profile,
    private readonly mode: 'loop' | 'own-dates',
    private readonly scale: number,
  ) {
    this.zone = Zone.of(profile.zone);
    this.startMs = profile.edgesMs[0] ?? 0;
    this.endMs = profile.edgesMs.at(-1) ?? 0;
    this.localStartMs = this.zone.toLocal(this.startMs);
    const localSpanMs = this.zone.toLocal(this.endMs - 1) + 1 - this.localStartMs;
    this.localSpanMs = localSpanMs >= DAY_MS ? localSpanMs : this.endMs - this.startMs;
  }

  add(_meterKey: number, atMs: number, out: LoadSample): void {
    if (atMs < this.startMs) endAt(out, this.startMs);
    if (atMs >= this.startMs && atMs < this.endMs) this.addFrom(atMs, 0, out);
    else if (this.mode === 'loop') this.addLooped(Math.floor(atMs), out);
  }

  private addLooped(atMs: number, out: LoadSample): void {
    const here = this.zone.spanAt(atMs);
    const sinceMs = atMs + here.offsetMs - this.localStartMs;
    const intoDayMs = modulo(sinceMs, DAY_MS);
    endAt(out, Math.min(here.untilMs, atMs - intoDayMs + DAY_MS));
    if (this.localSpanMs < DAY_MS) {
      const fileMs = this.startMs + (intoDayMs % this.localSpanMs);
      this.addFrom(fileMs, atMs - fileMs, out);
      return;
    }
    const localMs = this.localStartMs + this.likeDayMs(sinceMs - intoDayMs) + intoDayMs;
    // The offset is that of the file's day. Across a change, the day's first offset holds until the change.
    const dayStart = this.zone.spanAt(localMs - DAY_MS);
    const after = this.zone.spanAt(localMs - dayStart.offsetMs);
    const fileMs = Math.min(localMs - after.offsetMs, this.endMs - 1);
    endAt(out, atMs + after.untilMs - (localMs - dayStart.offsetMs));
    endAt(out, atMs + dayStart.untilMs - (localMs - DAY_MS));
    this.addFrom(Math.max(fileMs, this.startMs), atMs - Math.max(fileMs, this.startMs), out);
  }

  /** The whole day of the file that stands in for a day outside it. Both count from the file's start. */
  private likeDayMs(dayMs: number): number {
    const wholeMs = Math.floor(this.localSpanMs / DAY_MS) * DAY_MS;
    const weekdayMs = modulo(dayMs, WEEK_MS);
    if (wholeMs < WEEK_MS) return weekdayMs < wholeMs ? weekdayMs : modulo(dayMs, wholeMs);
    if (wholeMs < 52 * WEEK_MS) {
      const turnsOfWeekday = Math.ceil((wholeMs - weekdayMs) / WEEK_MS);
      return weekdayMs + modulo(Math.floor(dayMs / WEEK_MS), turnsOfWeekday) * WEEK_MS;
    }
    // A year or more keeps the season too: the nearest like weekday, whole years away.
    const seasonMs = modulo(dayMs, Math.max(1, Math.floor((wholeMs + 2 * DAY_MS) / YEAR_MS)) * YEAR_MS);
    const nearestMs = weekdayMs + Math.max(0, Math.round((seasonMs - weekdayMs) / WEEK_MS)) * WEEK_MS;
    return nearestMs < wholeMs ? nearestMs : nearestMs - WEEK_MS;
  }

  /** An interval with both directions imports first and then exports, each for its share of the energy. */
  private addFrom(fileMs: number, lateMs: number, out: LoadSample): void {
    const { edgesMs, importWatts, exportWatts, vars, volts } = this.profile;
    const index = lastAtOrBefore(edgesMs, fileMs);
    const fromMs = edgesMs[index] ?? 0;
    let untilMs = edgesMs[index + 1] ?? 0;
    const imported = importWatts[index] ?? 0;
    const exported = exportWatts.length > 0 ? (exportWatts[index] ?? 0) : 0;
    let watts = imported - exported;
    const lengthMs = untilMs - fromMs;
    if (imported > 0 && exported > 0 && lengthMs > 1) {
      const leastMs = Math.min(MIN_PART_MS, Math.floor(lengthMs / 2));
      const fairMs = Math.round((lengthMs * imported) / (imported + exported));
      const importMs = Math.max(leastMs, Math.min(lengthMs - leastMs, fairMs));
      const importing = fileMs < fromMs + importMs;
      watts = importing ? (imported * lengthMs) / importMs : (-exported * lengthMs) / (lengthMs - importMs);
      if (importing) untilMs = fromMs + importMs;
    }
    out.watts += this.scale * watts;
    if (vars.length > 0) out.vars += this.scale * (vars[index] ?? 0);
    if (volts.length > 0) out.volts = volts[index] ?? 0;
    endAt(out, untilMs + lateMs);
  }
}
