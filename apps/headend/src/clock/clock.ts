/** The time that meters are judged by: the simulator's for simulated meters, and the wall's for all others. */
import { instantSchema } from '@app/core';
import { Inject, Injectable } from '@nestjs/common';
import { z } from 'zod';
import { CONTEXT, type Context } from '../collection/options.js';
import { complainer, repeat, type Repeating } from '../collection/repeat.js';

/** The time lies between the two bounds, which are a round trip times the speed apart. */
export interface Moment {
  readonly earliestMs: number;
  readonly latestMs: number;
  /** Rises whenever the clock has not run on as foreseen: a pause, a jump or another speed. */
  readonly epoch: number;
}

interface Sample {
  nowMs: number;
  speed: number;
  untilMs: number;
  askedWallMs: number;
  answeredWallMs: number;
}

const answerSchema = z.object({
  now: instantSchema,
  speed: z.number().min(0),
  until: instantSchema.nullish(),
});

const POLL_MS = 250;
const TIMEOUT_MS = 5000;
/** Both ends count wall time in whole milliseconds. */
const ROUNDING_MS = 2;

@Injectable()
export class Clock {
  /** Simulated time at the last change of epoch. */
  steadySinceMs = 0;
  private sample: Sample | undefined;
  private epoch = 0;
  private reachable = false;
  private asking: Promise<void> = Promise.resolve();
  private queued: Promise<void> | undefined;
  private polling: Repeating | undefined;
  private readonly complain: (error: unknown) => void;

  constructor(
    @Inject(CONTEXT) private readonly context: Pick<Context, 'simulatorUrl' | 'simulatorToken' | 'logger'>,
  ) {
    this.complain = complainer(context.logger, "cannot read the simulator's clock; still trying");
  }

  async start(): Promise<void> {
    if (!this.context.simulatorUrl) return;
    await this.refresh();
    this.polling = repeat(() => this.refresh().then(() => POLL_MS), this.complain);
  }

  async stop(): Promise<void> {
    await this.polling?.stop();
  }

  nowMs(simulated: boolean): number {
    return this.moment(simulated).earliestMs;
  }

  /** Until a simulator has answered, simulated meters have wall time too. */
  moment(simulated: boolean): Moment {
    const wallMs = Date.now();
    if (!simulated || !this.sample) return { earliestMs: wallMs, latestMs: wallMs, epoch: 0 };
    const { nowMs, speed, untilMs, askedWallMs, answeredWallMs } = this.sample;
    const after = (elapsedMs: number) =>
      Math.min(untilMs, nowMs + Math.floor(Math.max(0, elapsedMs) * speed));
    return {
      earliestMs: after(wallMs - answeredWallMs - ROUNDING_MS),
      latestMs: after(wallMs - askedWallMs + ROUNDING_MS),
      epoch: this.epoch,
    };
  }

  simulator(): { nowMs: number; speed: number; reachable: boolean } | undefined {
    return this.sample && { nowMs: this.nowMs(true), speed: this.sample.speed, reachable: this.reachable };
  }

  /** Ends once an answer that was asked for after this call has come, or has failed to. */
  refresh(): Promise<void> {
    this.queued ??= this.asking.then(() => {
      this.queued = undefined;
      return (this.asking = this.ask());
    });
    return this.queued;
  }

  /** As refresh, but never waits for a simulator that is known to be away. */
  async confirm(): Promise<void> {
    if (this.reachable) await this.refresh();
  }

  private async ask(): Promise<void> {
    const { simulatorUrl, simulatorToken } = this.context;
    if (!simulatorUrl) return;
    const askedWallMs = Date.now();
    try {
      const response = await fetch(`${simulatorUrl.replace(/\/+$/, '')}/api/v1/clock`, {
        headers: simulatorToken ? { authorization: `Bearer ${simulatorToken}` } : {},
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      const body: unknown = await response.json();
      if (!response.ok) throw new Error(`it answered with status ${response.status}`);
      const { now, speed, until } = answerSchema.parse(body);
      this.take({ nowMs: now, speed, untilMs: until ?? Infinity, askedWallMs, answeredWallMs: Date.now() });
      this.reachable = true;
    } catch (error) {
      // Only a real-time fleet keeps counting while its simulator is down.
      if (this.sample && this.sample.speed !== 1) this.take({ ...this.sample, speed: 0 });
      this.reachable = false;
      this.complain(error);
    }
  }

  private take(sample: Sample): void {
    const [before, foreseen] = [this.sample, this.moment(true)];
    this.sample = sample;
    const seen = this.moment(true);
    const steady =
      before?.speed === sample.speed &&
      seen.earliestMs <= foreseen.latestMs &&
      foreseen.earliestMs <= seen.latestMs;
    if (steady) return;
    this.epoch++;
    this.steadySinceMs = seen.earliestMs;
  }
}
