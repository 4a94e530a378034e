/** Which meters a fleet has. A meter is an index; all else about it is calculated, so a million cost nothing. */
import { quoted } from '@app/core';
import type { Dialect, LineSettings } from '@app/flag';
import type { LoadSpec } from '@app/load';
import type { MeterSettings } from '@app/meter';
import { AddressRange, partsOf } from './address-range.js';
import { LIMITS } from './schema/limits.js';
import { ClashError, refuse } from './schema/problems.js';

/** Meters with addresses in a row that were set up together. Meters added to a group later are a new block. */
export interface BlockSettings {
  readonly name: string;
  readonly count: number;
  readonly firstAddress: string;
  readonly zone: string;
  readonly load: LoadSpec;
  readonly meter: MeterSettings;
  readonly line: LineSettings;
  readonly dialect?: Dialect | undefined;
}

export interface Block extends BlockSettings {
  /** Its place in `FleetLayout.blocks`. */
  readonly number: number;
  readonly firstIndex: number;
  readonly addresses: AddressRange;
}

const FIRST_DEFAULT_ADDRESS = '10000001';

export class FleetLayout {
  readonly blocks: Block[] = [];
  size = 0;

  constructor(readonly gatewayCount: number) {}

  /** Throws unless `add` may be called with these settings. */
  check({ firstAddress, count }: BlockSettings): void {
    if (this.size + count > LIMITS.meters) refuse(['count'], `a fleet has at most ${LIMITS.meters} meters`);
    if (this.blocks.length >= LIMITS.groups)
      refuse([], `a fleet has at most ${LIMITS.groups} groups and additions`);
    const addresses = new AddressRange(firstAddress, count);
    if (!addresses.fits) refuse(['firstAddress'], `it has too few digits to count ${count} meters`);
    for (const block of this.blocks) {
      const shared = addresses.sharedWith(block.addresses);
      if (shared === undefined) continue;
      const message = `the address ${shared} is taken by the group ${quoted(block.name)}`;
      throw new ClashError({ path: ['firstAddress'], message });
    }
  }

  add(settings: BlockSettings): void {
    const addresses = new AddressRange(settings.firstAddress, settings.count);
    this.blocks.push({ ...settings, addresses, number: this.blocks.length, firstIndex: this.size });
    this.size += settings.count;
  }

  /** The first address of `count` free ones that follow the last block, or the last block of that name. */
  nextAddress(count: number, name?: string): string {
    const before = this.blocks.findLast((block) => block.name === name) ?? this.blocks.at(-1);
    let address = before?.addresses.at(before.count) ?? FIRST_DEFAULT_ADDRESS;
    for (let i = 0; i < this.blocks.length; i++) {
      const wanted = new AddressRange(address, count);
      const taken = this.blocks.find((block) => wanted.sharedWith(block.addresses) !== undefined);
      if (!taken) break;
      address = taken.addresses.at(taken.count);
    }
    return address;
  }

  blockOf(index: number): Block {
    let low = 0;
    for (let high = this.blocks.length; high - low > 1;) {
      const middle = (low + high) >>> 1;
      if ((this.blocks[middle]?.firstIndex ?? Infinity) <= index) low = middle;
      else high = middle;
    }
    const block = this.blocks[low];
    if (!block || index >= this.size) throw new RangeError(`there is no meter ${index}`);
    return block;
  }

  addressOf(index: number): string {
    const block = this.blockOf(index);
    return block.addresses.at(index - block.firstIndex);
  }

  /** Leading zeros do not count. */
  indexOf(address: string): number | undefined {
    const parts = partsOf(address);
    if (!parts) return undefined;
    for (const block of this.blocks) {
      const offset = block.addresses.offsetOf(parts);
      if (offset !== undefined) return block.firstIndex + offset;
    }
    return undefined;
  }

  gatewayOf(index: number): number {
    return index % this.gatewayCount;
  }

  /** How many of the meters before `index` sit on this gateway. */
  countOnGateway(gateway: number, index: number): number {
    return Math.ceil((index - gateway) / this.gatewayCount) + 0;
  }
}
