/** Takes samples of both sides while a run goes on, and keeps a bounded number of them. */
import type { SimulatorClient } from '../simulator-client.js';
import type { HeadendStats, HeadendUnderTest, SimulatorStats } from './headend.js';
import type { Sample } from './types.js';

export interface Observation {
  readonly sample: Sample;
  readonly simulator: SimulatorStats;
  readonly headend: HeadendStats;
}

const MAX_SAMPLES = 600;

export class Recorder {
  samples: Sample[] = [];
  private readonly startedMs = performance.now();
  private gapMs = 0;

  constructor(
    private readonly simulator: SimulatorClient,
    private readonly headend: HeadendUnderTest,
  ) {}

  /** @param keep however soon after the one before */
  async observe(now: string, keep = false): Promise<Observation> {
    const [{ meters }, simulator] = await Promise.all([
      this.simulator.json<{ meters: number }>('GET', '/fleet'),
      this.simulator.json<SimulatorStats>('GET', '/stats'),
    ]);
    const wallMs = Math.round(performance.now() - this.startedMs);
    const headend = await this.headend.stats(simulator);
    const { attempts, succeeded, backlog, lagMs, cycles } = headend;
    const workerActiveMs = simulator.workers.map(({ activeMs }) => Math.round(activeMs));
    const mergedTurns = cycles?.mergedTurns ?? null;
    const sample = { wallMs, now, meters, attempts, succeeded, backlog, lagMs, mergedTurns, workerActiveMs };
    const last = this.samples.at(-1);
    if (keep || !last || last.meters !== meters || wallMs - last.wallMs >= this.gapMs) this.keep(sample);
    return { sample, simulator, headend };
  }

  /** Counts are cumulative, so dropping every other sample loses only detail. A stage keeps its first. */
  private keep(sample: Sample): void {
    if (this.samples.length >= MAX_SAMPLES) {
      this.samples = this.samples.filter(
        (each, at, all) => at % 2 === 0 || each.meters !== all[at - 1]?.meters,
      );
      this.gapMs = sample.wallMs / this.samples.length;
    }
    this.samples.push(sample);
  }
}
