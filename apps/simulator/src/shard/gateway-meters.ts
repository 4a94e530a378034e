/** The meters on one gateway, as the gateway sees them. Each session draws its faults here. */
import { mix, streamKey } from '@app/core';
import { type LineFault, openMeter } from '@app/flag';
import type { GatewayMeters, GatewaySession } from '@app/link';
import type { PlannedFault } from '@app/scenario';
import type { Shard } from './shard.js';
import { FAULT_KINDS, SESSION_OUTCOMES } from './tally.js';

export class MetersOnGateway implements GatewayMeters {
  private readonly faultKey: number;
  private pushing: { revision: number; addresses: string[] } | undefined;

  constructor(
    private readonly shard: Shard,
    private readonly gateway: number,
  ) {
    this.faultKey = streamKey(shard.plan.basis.seed, 'fault-detail');
  }

  get count(): number {
    return this.shard.plan.countInService(this.shard.clock.now(), this.gateway);
  }

  open(address: string): GatewaySession | undefined {
    const { plan, clock } = this.shard;
    const nowMs = clock.now();
    const index = address === '' ? this.first(nowMs) : plan.layout.indexOf(address);
    if (index === undefined || plan.layout.gatewayOf(index) !== this.gateway) return undefined;
    return plan.inService(index, nowMs) ? this.session(index, nowMs) : undefined;
  }

  pushers(): string[] {
    const { plan, clock } = this.shard;
    const nowMs = clock.now();
    const revision = plan.revision(nowMs);
    if (this.pushing?.revision !== revision) this.pushing = { revision, addresses: this.findPushers(nowMs) };
    return this.pushing.addresses;
  }

  refusing(): boolean {
    const { plan, clock, tally } = this.shard;
    const fault = plan.faults.find((each) => each.refusesConnections(this.gateway, clock.now()));
    if (fault) Atomics.add(tally.fired, fault.number, 1n);
    return fault !== undefined;
  }

  private session(index: number, nowMs: number): GatewaySession {
    const { shard } = this;
    const { plan, tally } = shard;
    const block = plan.layout.blockOf(index);
    const { sessions, faultKinds } = shard.columnsOf(block);
    const row = index - block.firstIndex;
    const number = Atomics.add(sessions, row, 1);
    const hits = plan.faults.filter((fault) => fault.hits(index, number, nowMs));
    const trace = shard.traces.ofSession(index);
    const startMs = performance.now();
    const faults = hits.map((fault) => fault.entry.fault);
    const ending = shard.reads.watch(index, faults);
    let hit = false;
    const onFired = (fired: LineFault) => {
      if (!hit) Atomics.add(tally.sessionsHit, 0, 1n);
      hit = true;
      const planned = hits.find((fault) => fault.entry.fault === fired) as PlannedFault;
      Atomics.add(tally.fired, planned.number, 1n);
      Atomics.or(faultKinds, row, 1 << FAULT_KINDS.indexOf(fired.kind));
    };
    return {
      device: openMeter({
        application: shard.meters.get(index).application(shard.clock.now),
        line: block.line,
        faults,
        faultKey: mix(mix(this.faultKey, index), number),
        onFired,
      }),
      trace: trace?.record,
      ended(outcome) {
        ending?.();
        trace?.end();
        Atomics.add(tally.sessions, SESSION_OUTCOMES.indexOf(outcome), 1n);
        if (outcome === 'complete')
          tally.sessionMicroseconds.record(Math.ceil((performance.now() - startMs) * 1000) || 1);
      },
    };
  }

  private findPushers(nowMs: number): string[] {
    const { layout } = this.shard.plan;
    return layout.blocks
      .filter((block) => block.line.mode === 'D')
      .flatMap((block) => [...this.indexes(block.firstIndex, block.firstIndex + block.count, nowMs)])
      .map((index) => layout.addressOf(index));
  }

  private first(nowMs: number): number | undefined {
    const [index] = this.indexes(0, this.shard.plan.layout.size, nowMs);
    return index;
  }

  private *indexes(from: number, to: number, nowMs: number): Generator<number> {
    const { plan } = this.shard;
    const step = plan.layout.gatewayCount;
    for (
      let index = this.gateway + step * plan.layout.countOnGateway(this.gateway, from);
      index < to;
      index += step
    )
      if (plan.inService(index, nowMs)) yield index;
  }
}
