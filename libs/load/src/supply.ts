/** The grid behind a load: a voltage that gives way under current, and one frequency for the whole fleet. */
import { z } from 'zod';
import { MINUTE_MS, mix, streamKey, uniform } from '@app/core';
import type { Load, LoadSample } from './load.js';
import { FOREVER_MS, type Source, endAt } from './source.js';
import { keysOf } from './spec/fields.js';

/** A scenario's `grid:` key. `wanderHertz` is the most that the frequency strays from nominal. */
export const gridSettingsSchema = keysOf({ wanderHertz: z.number().min(0).max(2).default(0) });
export type GridSettings = z.output<typeof gridSettingsSchema>;

const WANDER_STEP_MS = 5 * MINUTE_MS;
/** EN 50160 allows 10 % either way. The drop stops short of that, so that only events make sags and swells. */
const MAX_DROP = 0.06;

export class SuppliedLoad implements Load {
  private readonly volts: number;
  private readonly hertz: number;
  private readonly wanderHertz: number;
  private readonly wanderKey: number;

  constructor(
    private readonly source: Source,
    supply: { seed: number; volts: number; hertz: number; grid?: GridSettings },
  ) {
    this.volts = supply.volts;
    this.hertz = supply.hertz;
    this.wanderHertz = supply.grid?.wanderHertz ?? 0;
    this.wanderKey = streamKey(supply.seed, 'grid-frequency');
  }

  sample(meterKey: number, atMs: number, out: LoadSample): void {
    out.untilMs = FOREVER_MS;
    out.watts = out.vars = out.volts = out.hertz = 0;
    this.source.add(meterKey, atMs, out);
    if (out.volts === 0) this.setVolts(meterKey, out);
    if (out.hertz === 0) this.setHertz(atMs, out);
  }

  /** Each meter has its own place on the feeder: 1 % under to 2 % over nominal when idle, behind 0.1 to 0.3 ohms. */
  private setVolts(meterKey: number, out: LoadSample): void {
    const place = mix(meterKey, 4000);
    const idleVolts = this.volts * (0.99 + (0.03 * (place & 1023)) / 1023);
    const ohms = 0.1 + (0.2 * ((place >>> 10) & 1023)) / 1023;
    const drop = (ohms * out.watts) / (idleVolts * idleVolts);
    out.volts = idleVolts * (1 - drop / (1 + Math.abs(drop) / MAX_DROP));
  }

  private setHertz(atMs: number, out: LoadSample): void {
    out.hertz = this.hertz;
    if (this.wanderHertz === 0) return;
    const step = Math.floor(atMs / WANDER_STEP_MS);
    // Neighbouring steps share a draw, which makes it wander and not jump.
    out.hertz += this.wanderHertz * (uniform(this.wanderKey, step) + uniform(this.wanderKey, step + 1) - 1);
    endAt(out, (step + 1) * WANDER_STEP_MS);
  }
}
