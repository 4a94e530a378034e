/** The meters that a fault, an event or a load is aimed at. */
import { quoted } from '@app/core';
import type { FleetLayout } from './layout.js';
import { refuse } from './schema/problems.js';
import type { Aim } from './schema/trouble.schema.js';
import { shuffled } from './shuffle.js';

export class Target {
  /** Each named meter's place among them. */
  private readonly named: Map<number, number> | undefined;
  /** A share is taken of the meters that exist now, so later additions do not move it. */
  private readonly blockCount: number;
  private readonly candidates: number;
  private readonly picked: number;

  /** @param aim as `checkAim` gave it */
  constructor(
    private readonly layout: FleetLayout,
    readonly aim: Aim,
    private readonly key: number,
  ) {
    const indexes = new Set(aim.meters?.flatMap((address) => layout.indexOf(address) ?? []));
    const inScope = [...indexes].filter((index) => this.inScope(index)).sort((a, b) => a - b);
    this.named = aim.meters && new Map(inScope.map((index, place) => [index, place]));
    this.blockCount = layout.blocks.length;
    this.candidates = this.named?.size ?? this.countBefore(layout.size);
    const share = aim.share ?? 1;
    this.picked =
      share === 0 ? 0 : Math.min(this.candidates, Math.max(1, Math.round(share * this.candidates)));
  }

  has(index: number): boolean {
    if (this.named ? !this.named.has(index) : !this.inScope(index)) return false;
    if (this.aim.share === undefined) return true;
    if (this.layout.blockOf(index).number >= this.blockCount) return false;
    const place = this.named?.get(index) ?? this.countBefore(index);
    return shuffled(this.key, place, this.candidates) < this.picked;
  }

  /** In the fleet's order. */
  *indexes(): Generator<number> {
    if (this.named) {
      for (const index of this.named.keys()) if (this.has(index)) yield index;
      return;
    }
    for (const { name, firstIndex, count } of this.layout.blocks) {
      if (this.aim.group !== undefined && name !== this.aim.group) continue;
      for (let index = firstIndex; index < firstIndex + count; index++) if (this.has(index)) yield index;
    }
  }

  /** Whether it is aimed at the gateway as such, and not at some of its meters. */
  coversGateway(gateway: number): boolean {
    const { group, meters, share = 1 } = this.aim;
    return group === undefined && !meters && share === 1 && (this.aim.gateway ?? gateway) === gateway;
  }

  private inScope(index: number): boolean {
    const { group, gateway } = this.aim;
    if (gateway !== undefined && this.layout.gatewayOf(index) !== gateway) return false;
    return group === undefined || this.layout.blockOf(index).name === group;
  }

  private countBefore(index: number): number {
    const { group, gateway } = this.aim;
    const upTo = (end: number) => (gateway === undefined ? end : this.layout.countOnGateway(gateway, end));
    let total = 0;
    for (const { name, firstIndex, count } of this.layout.blocks)
      if (firstIndex < index && (group === undefined || name === group))
        total += upTo(Math.min(index, firstIndex + count)) - upTo(firstIndex);
    return total;
  }
}

/** Refuses an aim at what does not exist, and turns a gateway's port into its number. */
export function checkAim(
  { group, gateway, meters, share }: Aim,
  layout: FleetLayout,
  firstPort: number,
): Aim {
  const names = [...new Set(layout.blocks.map((block) => block.name))];
  if (group !== undefined && !names.includes(group)) {
    const known = names.slice(0, 20).map((name) => quoted(name));
    refuse(['group'], `there is no group ${quoted(group)}; there are ${known.join(', ')}`);
  }
  const count = layout.gatewayCount;
  const number = gateway === undefined || gateway < count ? gateway : gateway - firstPort;
  if (number !== undefined && (number < 0 || number >= count))
    refuse(['gateway'], `expected a gateway's number, from 0 to ${count - 1}, or its port`);
  meters?.forEach((address, place) => {
    if (layout.indexOf(address) === undefined)
      refuse(['meters', place], `no meter has the address ${address}`);
  });
  return { group, gateway: number, meters, share };
}
