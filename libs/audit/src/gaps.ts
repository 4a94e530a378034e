/** Looks for a pattern in what is missing: whole meters, a whole channel, or either end of the range. */
import { counted, isoTime, quoted } from '@app/core';
import type { Outcome, Slot } from './compare.js';
import { CHANNELS } from './rows.js';

interface Meters {
  count: number;
  first?: string;
}

export class Gaps {
  private readonly storedBy = { '1.29.0': 0, '2.29.0': 0 };
  private readonly missingBy = { '1.29.0': 0, '2.29.0': 0 };
  private readonly stored = { firstMs: Infinity, lastMs: -Infinity };
  private readonly missing = { firstMs: Infinity, lastMs: -Infinity };
  private readonly absent: Meters = { count: 0 };
  private readonly unknown: Meters = { count: 0 };
  private meter = { hasRows: false, lacksRows: false };

  see({ obis, endMs, stored }: Slot, outcome: Outcome): void {
    if (outcome === 'excused') return;
    const has = stored.length > 0;
    const span = has ? this.stored : this.missing;
    span.firstMs = Math.min(span.firstMs, endMs);
    span.lastMs = Math.max(span.lastMs, endMs);
    (has ? this.storedBy : this.missingBy)[obis]++;
    this.meter[has ? 'hasRows' : 'lacksRows'] = true;
  }

  /** @param known whether the simulator has any period of it */
  endMeter(name: string, known: boolean): void {
    const { hasRows, lacksRows } = this.meter;
    const meters = hasRows ? !known && this.unknown : lacksRows && this.absent;
    this.meter = { hasRows: false, lacksRows: false };
    if (!meters) return;
    meters.count++;
    meters.first ??= name;
  }

  /** @param shifted a shift in time leaves a gap at one end, which then needs no hint of its own */
  hints(shifted: boolean): string[] {
    const { stored, missing, absent, unknown, storedBy, missingBy } = this;
    if (stored.lastMs === -Infinity) return [];
    const empty = CHANNELS.find((obis) => storedBy[obis] === 0 && missingBy[obis] > 0);
    const hints = [
      unknown.count > 0 &&
        `Rows are stored for ${listed(unknown)} that recorded nothing in the range or that the simulator does not have. If those are ids of your own, map them to addresses with --map.`,
      absent.count > 0 && `Nothing at all is stored for ${listed(absent)}.`,
      empty !== undefined && `Nothing at all is stored for the channel ${empty}.`,
      !shifted &&
        missing.lastMs > stored.lastMs &&
        `Nothing is stored after ${isoTime(stored.lastMs)}, but the meters went on until ${isoTime(missing.lastMs)}.`,
      !shifted &&
        missing.firstMs < stored.firstMs &&
        `The oldest stored period ends at ${isoTime(stored.firstMs)}, but the oldest recorded one at ${isoTime(missing.firstMs)}.`,
    ];
    return hints.filter((hint) => hint !== false);
  }
}

function listed({ count, first = '' }: Meters): string {
  return `${counted(count, 'meter')} (${count > 1 ? 'the first is ' : ''}${quoted(first)})`;
}
