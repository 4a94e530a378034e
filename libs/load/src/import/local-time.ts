/** Turns a file's wall-clock times into UTC, through repeated and skipped hours. */
import { DAY_MS, HOUR_MS, Zone, isoTime, parseInstant, zoneSchema } from '@app/core';
import { type Attempt, ambiguous, option } from './attempt.js';
import { spacingOf } from './channel.js';
import { UNDATED_START_MS } from './columns/clocks.js';
import type { Frame } from './columns/frame.js';

/** One zone for each common rule of daylight saving, to recognise a clock change in a file that names none. */
const LIKELY_ZONES = [
  'Europe/Berlin',
  'Europe/London',
  'Europe/Helsinki',
  'America/New_York',
  'Australia/Sydney',
  'Pacific/Auckland',
];

export class LocalTime {
  readonly zone: Zone;
  /** Neither the user nor the file named the zone. */
  readonly assumed: boolean;
  private standard: boolean;

  /** @param stated the zone that the file names */
  constructor(
    private readonly attempt: Attempt,
    stated?: string,
  ) {
    const { options, preset } = attempt;
    const named = options.zone ?? stated ?? preset?.zone;
    this.zone = Zone.of(named ?? options.defaultZone ?? 'UTC');
    this.assumed = named === undefined;
    this.standard = preset?.standardTime ?? false;
    attempt.findings.zone = this.zone.name;
    attempt.findings.zoneFrom = options.zone ? 'option' : stated ? 'file' : named ? 'preset' : 'default';
  }

  /** The local time at which a file without dates begins. */
  get undatedStartMs(): number {
    const { start } = this.attempt.options;
    if (start === undefined) return UNDATED_START_MS;
    const zonedMs = start.length > 10 ? parseInstant(start) : undefined;
    const localMs =
      zonedMs === undefined
        ? parseInstant(start.length > 10 ? `${start}Z` : start)
        : this.zone.toLocal(zonedMs);
    if (localMs === undefined) throw ambiguous(`${start} is not a date`, 'start', '2026-01-05');
    return localMs;
  }

  /**
   * Looks at how a channel passes clock changes. One clock stamps a whole file, so all come here before any is converted.
   * @param localMs in the order in which they happened
   * @param hasValue whether a row holds any energy
   */
  survey(localMs: Float64Array, stamp: 'start' | 'end', hasValue: (index: number) => boolean): void {
    this.checkForChanges(localMs);
    const lateMs = this.lateMsOf(localMs, stamp);
    const skipped = (timeMs: number) => this.instantsOf(timeMs - lateMs)?.length === 0;
    if (this.standard || !localMs.some((timeMs, i) => skipped(timeMs) && hasValue(i))) return;
    this.standard = true;
    this.attempt.warn(
      `The file has readings in an hour that clocks in ${this.zone.name} skip, so it is read as winter time ` +
        `all year; if it is in UTC, give ${option('zone', 'UTC')}.`,
    );
  }

  /** Converts in place. Times in a skipped hour become NaN. */
  convert(localMs: Float64Array, stamp: 'start' | 'end'): void {
    const lateMs = this.lateMsOf(localMs, stamp);
    let seen = new Set<number>();
    let [previousMs, wentBack] = [-Infinity, false];
    for (let i = 0; i < localMs.length; i++) {
      const timeMs = (localMs[i] ?? 0) - lateMs;
      const instants = this.standard ? undefined : this.instantsOf(timeMs);
      if (instants?.length === 2) {
        if (Math.abs(timeMs - previousMs) > DAY_MS) [seen, wentBack, previousMs] = [new Set(), false, timeMs];
        // The two passes of an hour come one after the other, or else row about.
        wentBack ||= timeMs < previousMs;
        localMs[i] = (instants[wentBack || seen.has(timeMs) ? 1 : 0] ?? NaN) + lateMs;
        seen.add((previousMs = timeMs));
      } else localMs[i] = (instants ? (instants[0] ?? NaN) : this.plainUtcMs(timeMs)) + lateMs;
    }
  }

  /** The first instant after a start at which clocks show an end. */
  endAfter(startMs: number, localEndMs: number): number {
    const instants = this.standard ? undefined : this.instantsOf(localEndMs);
    return instants
      ? (instants.find((endMs) => endMs > startMs) ?? this.zone.toUtc(localEndMs))
      : this.plainUtcMs(localEndMs);
  }

  /** The wall-clock start of a day's period, counted from 0. A day of 23 or 25 hours counts the time that passes. */
  periodStartMs(dayMs: number, index: number, periods: number, stepMs: number): number {
    const lengthMs = periods * stepMs;
    if (Math.abs(lengthMs - DAY_MS) !== HOUR_MS) return dayMs + index * stepMs;
    const fits = (zone: Zone) => zone.toUtc(dayMs + DAY_MS) - zone.toUtc(dayMs) === lengthMs;
    if (fits(this.zone)) return this.zone.toLocal(this.zone.toUtc(dayMs) + index * stepMs);
    const likely =
      (this.assumed || lengthMs > DAY_MS) && index === 0 && LIKELY_ZONES.find((name) => fits(Zone.of(name)));
    if (likely)
      throw this.unexplained(`${isoTime(dayMs).slice(0, 10)} has ${lengthMs / HOUR_MS} hours`, likely);
    return dayMs + index * stepMs;
  }

  /** Undefined far from any change, where `plainUtcMs` does and is much quicker. */
  private instantsOf(localMs: number): number[] | undefined {
    const { fromMs, untilMs } = this.zone.spanAt(localMs);
    return localMs > fromMs + DAY_MS && localMs < untilMs - DAY_MS
      ? undefined
      : this.zone.instantsOf(localMs);
  }

  private plainUtcMs(localMs: number): number {
    const span = this.zone.spanAt(localMs);
    return localMs - (this.standard ? span.standardOffsetMs : span.offsetMs);
  }

  /** An interval that ends at a change may be stamped by the clock as it was before. */
  private lateMsOf(localMs: Float64Array, stamp: 'start' | 'end'): number {
    return stamp === 'end' && this.stampsByOldClock(localMs) ? 1 : 0;
  }

  /** True of ends at 02:00 in spring, or twice at 03:00 in autumn, where clocks change between those hours. */
  private stampsByOldClock(localMs: Float64Array): boolean {
    const seen = new Set<number>();
    return localMs.some((timeMs) => {
      if (timeMs % HOUR_MS !== 0) return false;
      const [now, before] = [this.instantsOf(timeMs)?.length, this.instantsOf(timeMs - 1)?.length];
      return (
        (now === 0 && before === 1) || (now === 1 && before === 2 && seen.size === seen.add(timeMs).size)
      );
    });
  }

  /** Refuses a repeated or skipped hour that falls on some zone's clock change, but not on this zone's. */
  private checkForChanges(localMs: Float64Array): void {
    const { stepMs } = spacingOf(localMs);
    const repeatsByHour = new Map<number, number>();
    for (let i = 1; i < localMs.length && stepMs > 0 && stepMs <= HOUR_MS; i++) {
      const [previousMs = 0, timeMs = 0] = [localMs[i - 1], localMs[i]];
      const distanceMs = timeMs - previousMs;
      if (distanceMs === stepMs + HOUR_MS && this.assumed) this.checkHour(previousMs + stepMs, 0);
      if (distanceMs > 0 || distanceMs <= -HOUR_MS || timeMs % DAY_MS > 4 * HOUR_MS) continue;
      const hour = Math.floor(timeMs / HOUR_MS);
      const repeats = (repeatsByHour.get(hour) ?? 0) + 1;
      repeatsByHour.set(hour, repeats);
      const wholeHour = distanceMs < -HOUR_MS / 2 + 1 || repeats * stepMs === HOUR_MS;
      if ((wholeHour && localMs[i - 2] !== localMs[i - 3]) || (wholeHour && repeatsByHour.size === 1))
        this.checkHour(timeMs, 2);
    }
  }

  private checkHour(localMs: number, instants: 0 | 2): void {
    if (localMs % DAY_MS > 4 * HOUR_MS || new Date(localMs).getUTCDay() !== 0) return;
    const fits = (zone: Zone, timeMs: number) => zone.instantsOf(timeMs).length === instants;
    const likely = LIKELY_ZONES.find((name) => fits(Zone.of(name), localMs));
    if (!likely || fits(this.zone, localMs) || fits(this.zone, localMs - 1)) return;
    const hour = isoTime(localMs).slice(0, 16).replace('T', ' ');
    throw this.unexplained(`the hour at ${hour} ${instants ? 'comes twice' : 'is missing'}`, likely);
  }

  private unexplained(what: string, likely: string): Error {
    const cause = this.assumed
      ? 'the file names no time zone'
      : `clocks in ${this.zone.name} do not change then`;
    return ambiguous(`${what}, as at a daylight saving clock change, but ${cause}`, 'zone', likely);
  }
}

/** The zone that the time columns' headings or the lines above the table name. */
export function statedZoneOf(frame: Frame, headings: string[]): string | undefined {
  const zoneLines = frame.preamble
    .map((row) => row.cells.join(' '))
    .filter((line) => /zone|\btimes?\b|\btz\b/i.test(line) && !/\d:\d\d(:\d\d)? ?(UTC|GMT)/.test(line));
  for (const text of [...headings, ...zoneLines]) {
    const named = /\b[A-Z][a-z]+\/[A-Z]\w+(\/\w+)?/.exec(text)?.[0];
    if (named && zoneSchema.safeParse(named).success) return named;
    const [utc, sign, hours, minutes] =
      /(?<![a-z])(?:UTC|GMT)(?![a-z])(?: ?([+-])(\d\d?):?(\d\d)?)?/i.exec(text) ?? [];
    // The signs of the Etc zones are the reverse of the usual.
    const fixed = Number(hours ?? 0) === 0 ? 'UTC' : `Etc/GMT${sign === '+' ? '-' : '+'}${Number(hours)}`;
    if (utc && Number(minutes ?? 0) === 0 && zoneSchema.safeParse(fixed).success) return fixed;
    if (/\b(CES?T|MES?Z)\b/.test(text)) return 'Europe/Berlin';
  }
  return undefined;
}
