/** This process's share of the limits on open connections and on new ones a second. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../settings.js';

/** After the system has run out of sockets, the lower limit holds this long. */
const SCARCITY_MS = 60_000;

export class ConnectionLimits {
  /** The limits are for the whole head-end, so each collector takes an equal part. */
  collectors = 1;
  open = 0;
  /** Connections that are busy with a meter whose last attempt failed. */
  failing = 0;
  private readonly waiting: (() => void)[] = [];
  private readonly pacer = new Pacer();
  private scarce = { limit: Infinity, untilMs: 0 };

  constructor(private readonly settings: Pick<Settings, 'maxConnections' | 'connectsPerSecond'>) {}

  get limit(): number {
    const share = Math.floor(this.settings.maxConnections / this.collectors);
    return Math.max(1, Math.min(share, Date.now() < this.scarce.untilMs ? this.scarce.limit : Infinity));
  }

  /** Another endpoint has no connection at all, or there are too many: those with several should give one up. */
  get contended(): boolean {
    return this.waiting.length > 0 || this.open > this.limit;
  }

  /** Failing meters never take more than half. */
  get roomForFailing(): boolean {
    return this.failing < Math.max(1, this.limit / 2);
  }

  /** For an endpoint's first connection: first come, first served. */
  async acquire(): Promise<void> {
    if (!this.tryAcquire()) await new Promise<void>((resolve) => this.waiting.push(resolve));
  }

  tryAcquire(): boolean {
    if (this.waiting.length > 0 || this.open >= this.limit) return false;
    this.open++;
    return true;
  }

  release(): void {
    for (this.open--; this.open < this.limit && this.waiting.length > 0; this.open++)
      this.waiting.shift()?.();
  }

  /**
   * Leaves descriptors for the database and the API, and gives the new limit. As each session that got no socket
   * leaves, that comes down to half of those that did.
   */
  backOff(): number {
    const limit = Math.min(Date.now() < this.scarce.untilMs ? this.scarce.limit : Infinity, this.open >> 1);
    this.scarce = { limit, untilMs: Date.now() + SCARCITY_MS };
    return this.limit;
  }

  pace(): Promise<void> {
    return this.pacer.wait(this.settings.connectsPerSecond / this.collectors);
  }
}

/** Spaces events evenly. */
export class Pacer {
  private nextMs = 0;

  /** How long until the last event's share of time is over. */
  get restMs(): number {
    return Math.max(0, this.nextMs - performance.now());
  }

  async wait(perSecond: number): Promise<void> {
    const { restMs } = this;
    this.nextMs = performance.now() + restMs + 1000 / perSecond;
    if (restMs >= 1) await sleep(restMs);
  }
}
