/** The loads of a test bench: one operating point, or a list of them. Their voltage is exact. */
import type { LoadSample } from '../load.js';
import { FOREVER_MS, type Site, type Source, endAt, modulo } from '../source.js';
import { durationMsOf } from '../spec/fields.js';
import type { OperatingPoint, StepsSpec } from '../spec/kinds.js';
import { lastAtOrBefore } from '../search.js';

export class Constant implements Source {
  private readonly volts: number;
  private readonly hertz: number;
  private readonly watts: number;
  private readonly vars: number;

  constructor(point: OperatingPoint, scale: number, site: Site) {
    const { cosine, sine } = phaseOf(point);
    this.volts = point.volts ?? site.volts;
    this.hertz = point.hertz ?? 0;
    const voltAmps = point.watts === undefined ? this.volts * (point.amps ?? 0) : point.watts / cosine;
    this.watts = scale * (point.watts ?? voltAmps * cosine);
    this.vars = scale * voltAmps * sine;
  }

  add(_meterKey: number, _atMs: number, out: LoadSample): void {
    out.watts += this.watts;
    out.vars += this.vars;
    out.volts = this.volts;
    if (this.hertz > 0) out.hertz = this.hertz;
  }
}

/** Begins at the scenario's start. Unless it repeats, nothing is drawn before it or after it. */
export class Steps implements Source {
  private readonly points: Constant[];
  private readonly idle: Constant;
  /** When each step begins, from the start, and when the last one ends. */
  private readonly edgesMs: Float64Array;
  private readonly lengthMs: number;
  private readonly startMs: number;
  private readonly repeat: boolean;

  constructor(spec: StepsSpec, scale: number, site: Site) {
    this.points = spec.steps.map((step) => new Constant(step, scale, site));
    this.idle = new Constant({ amps: 0 }, 0, site);
    let totalMs = 0;
    const endsMs = spec.steps.map((step) => (totalMs += step.for ? durationMsOf(step.for) : FOREVER_MS));
    this.edgesMs = Float64Array.from([0, ...endsMs]);
    this.lengthMs = totalMs;
    this.startMs = site.startMs;
    this.repeat = spec.repeat;
  }

  add(meterKey: number, atMs: number, out: LoadSample): void {
    const sinceMs = this.repeat ? modulo(atMs - this.startMs, this.lengthMs) : atMs - this.startMs;
    const index = lastAtOrBefore(this.edgesMs, sinceMs);
    (this.points[index] ?? this.idle).add(meterKey, atMs, out);
    endAt(out, Math.round(atMs - sinceMs) + (this.edgesMs[index + 1] ?? FOREVER_MS));
  }
}

function phaseOf({ phaseDegrees, powerFactor = 1, leading }: OperatingPoint): {
  cosine: number;
  sine: number;
} {
  if (phaseDegrees === undefined)
    return { cosine: powerFactor, sine: (leading ? -1 : 1) * Math.sqrt(1 - powerFactor ** 2) };
  // Rounded, so that a right angle gives no power at all.
  const exact = (value: number) => Number(value.toFixed(15));
  const radians = (phaseDegrees * Math.PI) / 180;
  return { cosine: exact(Math.cos(radians)), sine: exact(Math.sin(radians)) };
}
