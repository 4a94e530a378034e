/** Whose turn it is among the mode D meters of one line. They go in rounds, so their telegrams never overlap. */
import type { GatewayMeters } from './types.js';

/** On a shared gateway, the time that a new connection has to sign on before telegrams would get in its way. */
const SIGN_ON_GRACE_MS = 1000;
/** For a meter whose session did not say when it wants its next turn. */
const FALLBACK_INTERVAL_MS = 10_000;

export class PushRounds {
  /** When `next` may have an address. */
  dueMs: number;
  private round: string[] = [];
  private readonly turnMs = new Map<string, number>();

  constructor(
    private readonly meters: GatewayMeters,
    nowMs: number,
  ) {
    this.dueMs = meters.count > 1 ? nowMs + SIGN_ON_GRACE_MS : nowMs;
  }

  next(nowMs: number): string | undefined {
    if (this.round.length === 0) {
      const turnOf = (address: string) => this.turnMs.get(address) ?? nowMs;
      const pushers = this.meters.pushers();
      this.round = pushers.filter((address) => turnOf(address) <= nowMs).reverse();
      this.dueMs = pushers.reduce((first, address) => Math.min(first, turnOf(address)), Infinity);
    }
    return this.round.pop();
  }

  pushed(address: string, nextMs: number | undefined, nowMs: number): void {
    this.turnMs.set(address, nextMs ?? nowMs + FALLBACK_INTERVAL_MS);
  }
}
