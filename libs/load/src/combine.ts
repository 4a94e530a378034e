/** Loads made of other loads: a sum, a mix by share, and a load varied from meter to meter. */
import { MINUTE_MS, SECOND_MS, mix, uniform } from '@app/core';
import type { LoadSample } from './load.js';
import { FOREVER_MS, type Source } from './source.js';

/** Each part gets a stream of its own, so that two households behind one meter differ. */
export class Sum implements Source {
  constructor(private readonly parts: readonly Source[]) {}

  add(meterKey: number, atMs: number, out: LoadSample): void {
    for (let i = 0; i < this.parts.length; i++) this.parts[i]?.add(mix(meterKey, 1000 + i), atMs, out);
  }
}

/** Each meter draws one of the parts, for good. */
export class Mix implements Source {
  private readonly totalShare: number;

  constructor(private readonly parts: readonly { share: number; source: Source }[]) {
    this.totalShare = parts.reduce((total, part) => total + part.share, 0);
  }

  add(meterKey: number, atMs: number, out: LoadSample): void {
    const draw = uniform(meterKey, 2000) * this.totalShare;
    let share = 0;
    for (const part of this.parts) {
      share += part.share;
      if (draw >= share) continue;
      part.source.add(mix(meterKey, 2001), atMs, out);
      return;
    }
  }
}

/** Scales by 1 ± `spread` and shifts by ± `shiftMs`, evenly drawn for each meter. */
export class Varied implements Source {
  private readonly grainMs: number;

  constructor(
    private readonly source: Source,
    private readonly spread: number,
    private readonly shiftMs: number,
  ) {
    this.grainMs = shiftMs < MINUTE_MS ? SECOND_MS : MINUTE_MS;
  }

  add(meterKey: number, atMs: number, out: LoadSample): void {
    const scale = 1 + this.spread * (2 * uniform(meterKey, 3000) - 1);
    const reach = Math.floor(this.shiftMs / this.grainMs);
    const lateMs = (Math.floor(uniform(meterKey, 3001) * (2 * reach + 1)) - reach) * this.grainMs;
    const { watts, vars, untilMs } = out;
    out.watts = out.vars = 0;
    out.untilMs = FOREVER_MS;
    this.source.add(meterKey, atMs - lateMs, out);
    out.watts = watts + scale * out.watts;
    out.vars = vars + scale * out.vars;
    out.untilMs = Math.min(untilMs, out.untilMs + lateMs);
  }
}
