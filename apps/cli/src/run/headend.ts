/** What a run needs of the head-end under test, be it ours or another. */
import type { Auditor } from '@app/audit';
import type { Latencies, Reads, RunReport } from './types.js';

/** GET /stats of the simulator. */
export interface SimulatorStats {
  sessions: { complete: number; broken: number };
  sessionsHit: number;
  metersAsked: number;
  sessionMs: Latencies;
  faults: Record<string, number>;
  events: Record<string, number>;
  workers: { activeMs: number }[];
}

export interface HeadendStats extends Pick<Reads, 'attempts' | 'succeeded' | 'errors' | 'latencyMs'> {
  backlog: number | null;
  lagMs: number | null;
  cycles: RunReport['cycles'];
}

/** How far catching up has come, in words; undefined once it has ended. */
export type CatchUpStep = () => Promise<string | undefined>;

export interface HeadendUnderTest {
  readonly kind: RunReport['headend'];
  readonly catchUpTimeoutMs: number;
  /** Waits for a head-end that someone else starts. */
  arrive?(): Promise<void>;
  /** Sets the simulator's clock running. */
  play(clock: { speed: number; until: string }): Promise<void>;
  stats(simulator: SimulatorStats): Promise<HeadendStats>;
  catchUp(cycles: number): Promise<CatchUpStep>;
  audit(): Promise<{ auditor: Auditor; doubtful?: number }>;
  close(): Promise<void>;
}
