/** What meters recorded, straight from the model, as rows of the interval CSV. */
import { isoTime } from '@app/core';
import type { Shard } from './shard.js';

export interface TruthRange {
  readonly fromMs: number;
  readonly toMs: number;
  /** Also the periods that left unread with a swapped or removed meter, with the quality `departed`. */
  readonly departed: boolean;
  /** A further column that says whether each period has been sent to a reader. */
  readonly reads: boolean;
}

/** The rows of each meter in turn, oldest first. */
export function truthOf(shard: Shard, indexes: readonly number[], range: TruthRange): string[] {
  const stamps = new Map<number, string>();
  const stamp = (timeMs: number) => {
    let text = stamps.get(timeMs);
    if (text === undefined) stamps.set(timeMs, (text = isoTime(timeMs)));
    return text;
  };
  const nowMs = shard.clock.now();
  return indexes.map((index) => {
    if (shard.plan.joinsMs(index) > nowMs) return '';
    const removedMs = shard.plan.removed.get(index);
    const meter = shard.meters.peek(index);
    const { channels } = shard.plan.layout.blockOf(index).meter.profile;
    const imports = channels.some((id) => id.startsWith('1.'));
    const exports = channels.some((id) => id.startsWith('2.'));
    let rows = '';
    for (const period of meter.periods(range.fromMs, range.toMs, removedMs ?? nowMs)) {
      const left = period.departed || removedMs !== undefined;
      const unread = left && !shard.reads.readBeforeLeaving(index, period.serial, period.endMs);
      if (unread && !range.departed) continue;
      const times = `${stamp(period.startMs)},${stamp(period.endMs)}`;
      const quality = unread ? 'departed' : period.suspect ? 'suspect' : 'actual';
      const tail = range.reads ? `${quality},${shard.reads.verdict(index, period.endMs)}` : quality;
      if (imports) rows += `${meter.address},1.29.0,${times},${kilo(period.importWh)},kWh,${tail}\n`;
      if (exports) rows += `${meter.address},2.29.0,${times},${kilo(period.exportWh)},kWh,${tail}\n`;
    }
    return rows;
  });
}

export function kilo(energyWh: number): string {
  return (energyWh / 1000).toFixed(3);
}
