/** IANA time zones, with look-ups cheap enough for a meter's inner loop. */
import { z } from 'zod';
import { InputError } from './errors.js';
import { quoted } from './text.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from './time.js';

/** A stretch of time, `fromMs <= t < untilMs`, with one offset. Its ends need not be clock changes. */
export interface ZoneSpan {
  readonly fromMs: number;
  readonly untilMs: number;
  /** Local time less UTC. */
  readonly offsetMs: number;
  /** The offset outside daylight saving. It equals `offsetMs` in winter. */
  readonly standardOffsetMs: number;
}

const PROBE_STEP_MS = 7 * DAY_MS;
const zones = new Map<string, Zone>();

/** "Local milliseconds" are a wall-clock reading counted as if it were UTC. */
export class Zone {
  private readonly years = new Map<number, ZoneSpan[]>();
  private last: ZoneSpan = { fromMs: 0, untilMs: 0, offsetMs: 0, standardOffsetMs: 0 };

  private constructor(
    readonly name: string,
    private readonly format: Intl.DateTimeFormat | undefined,
  ) {}

  /** The shared instance for a name such as `Europe/Berlin`. */
  static of(name: string): Zone {
    let zone = zones.get(name);
    if (!zone) zones.set(name, (zone = new Zone(name, name === 'UTC' ? undefined : offsetFormat(name))));
    return zone;
  }

  spanAt(utcMs: number): ZoneSpan {
    if (utcMs >= this.last.fromMs && utcMs < this.last.untilMs) return this.last;
    const year = new Date(utcMs).getUTCFullYear();
    let spans = this.years.get(year);
    if (!spans) this.years.set(year, (spans = this.spansOf(year)));
    return (this.last = spans.find((span) => utcMs < span.untilMs) ?? this.last);
  }

  toLocal(utcMs: number): number {
    return utcMs + this.spanAt(utcMs).offsetMs;
  }

  isSummer(utcMs: number): boolean {
    const span = this.spanAt(utcMs);
    return span.offsetMs !== span.standardOffsetMs;
  }

  /** Each instant at which clocks show this time, earliest first: none in a skipped hour, two in a repeated one. */
  instantsOf(localMs: number): number[] {
    const offsets = new Set([this.spanAt(localMs - DAY_MS).offsetMs, this.spanAt(localMs + DAY_MS).offsetMs]);
    return [...offsets]
      .map((offsetMs) => localMs - offsetMs)
      .filter((utcMs) => this.toLocal(utcMs) === localMs);
  }

  /** The first such instant. A skipped time is read with the offset from before the change. */
  toUtc(localMs: number): number {
    return this.instantsOf(localMs)[0] ?? localMs - this.spanAt(localMs - DAY_MS).offsetMs;
  }

  private spansOf(year: number): ZoneSpan[] {
    const yearEndMs = Date.UTC(year + 1, 0);
    const spans: Omit<ZoneSpan, 'standardOffsetMs'>[] = [];
    for (let fromMs = Date.UTC(year, 0); fromMs < yearEndMs;) {
      const offsetMs = this.probe(fromMs);
      const untilMs = this.endOfOffset(offsetMs, fromMs, yearEndMs);
      spans.push({ fromMs, untilMs, offsetMs });
      fromMs = untilMs;
    }
    const standardOffsetMs = Math.min(...spans.map((span) => span.offsetMs));
    return spans.map((span) => ({ ...span, standardOffsetMs }));
  }

  private endOfOffset(offsetMs: number, fromMs: number, limitMs: number): number {
    let low = fromMs;
    let high = fromMs;
    while (this.probe(high) === offsetMs) {
      if (high === limitMs) return limitMs;
      low = high;
      high = Math.min(high + PROBE_STEP_MS, limitMs);
    }
    while (high - low > SECOND_MS) {
      const middle = low + Math.floor((high - low) / 2 / SECOND_MS) * SECOND_MS;
      if (this.probe(middle) === offsetMs) low = middle;
      else high = middle;
    }
    return high;
  }

  private probe(utcMs: number): number {
    const [, sign, hours, minutes] = /([+-])(\d\d):(\d\d)/.exec(this.format?.format(utcMs) ?? '') ?? [];
    return sign ? (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS : 0;
  }
}

/** A zone's name in a scenario or request. */
export const zoneSchema = z
  .string()
  .max(64)
  .refine(isZone, 'expected a time zone such as Europe/Berlin or UTC');

function isZone(name: string): boolean {
  try {
    Zone.of(name);
    return true;
  } catch {
    return false;
  }
}

function offsetFormat(name: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch {
    throw new InputError(
      'unknown-zone',
      `${quoted(name)} is not a time zone; use a name such as Europe/Berlin`,
    );
  }
}
