/** The topics about particular meters. One query a tick serves all viewers, and only for meters that changed. */
import { Injectable } from '@nestjs/common';
import { SECOND_MS } from '@app/core';
import type { Meter } from '../api-types/index.js';
import { ReadingRepository } from '../history/reading.repository.js';
import { type KeyedMeter, MeterRepository } from '../registry/meter.repository.js';
import { type ChangeTracker, Changes } from '../shared/changes.js';
import { type Viewer, encode } from './viewer.js';

interface Watch {
  readonly viewer: Viewer;
  /** `meters` is a table's rows; any other is one meter with its reading. */
  readonly topic: string;
  /** By meter's key, the JSON that the viewer has. */
  readonly sent: Map<number, string>;
}

/** For a change whose message was lost. */
const RECHECK_MS = 30 * SECOND_MS;

@Injectable()
export class MeterTopics {
  private readonly watches = new Map<Viewer, Map<string, Watch>>();
  private readonly tracker: ChangeTracker;
  private isTicking = false;
  private recheckAtMs = 0;

  constructor(
    private readonly meters: MeterRepository,
    private readonly readings: ReadingRepository,
    changes: Changes,
  ) {
    this.tracker = changes.track();
  }

  async joinOne(viewer: Viewer, id: string): Promise<void> {
    const found = await this.meters.get(id);
    await this.join({ viewer, topic: `meter:${id}`, sent: new Map([[found.key, '']]) }, [found]);
  }

  /** Ids that no meter has are left out. */
  async joinRows(viewer: Viewer, ids: readonly string[]): Promise<void> {
    const found = await this.meters.byIds(ids);
    if (found.length === 0) viewer.send(encode({ event: 'meters', data: { items: [] } }));
    await this.join({ viewer, topic: 'meters', sent: new Map(found.map(({ key }) => [key, ''])) }, found);
  }

  leave(viewer: Viewer, topic: string): void {
    const own = this.watches.get(viewer);
    if (own?.delete(topic) && own.size === 0) this.watches.delete(viewer);
  }

  async tick(): Promise<void> {
    if (this.isTicking || this.watches.size === 0) return;
    if (performance.now() >= this.recheckAtMs) {
      this.recheckAtMs = performance.now() + RECHECK_MS;
      this.tracker.add();
    }
    this.isTicking = true;
    try {
      await this.tracker.drain(async (changed) => {
        const watches = [...this.watches.values()].flatMap((own) => [...own.values()]);
        const keys = new Set(
          watches.flatMap(({ sent }) =>
            [...sent.keys()].filter((key) => changed === 'all' || changed.has(key)),
          ),
        );
        if (keys.size > 0)
          await this.update(watches, await this.meters.byKeys([...keys]), (watch) => this.isCurrent(watch));
      });
    } finally {
      this.isTicking = false;
    }
  }

  private async join(watch: Watch, found: KeyedMeter[]): Promise<void> {
    this.leave(watch.viewer, watch.topic);
    await this.update([watch], found, () => true);
    const own = this.watches.get(watch.viewer) ?? new Map<string, Watch>();
    this.watches.set(watch.viewer, own.set(watch.topic, watch));
    // A change may have come and gone while the snapshot was being read.
    this.tracker.add([...watch.sent.keys()]);
  }

  private isCurrent(watch: Watch): boolean {
    return this.watches.get(watch.viewer)?.get(watch.topic) === watch;
  }

  private async update(
    watches: Watch[],
    found: KeyedMeter[],
    isWanted: (watch: Watch) => boolean,
  ): Promise<void> {
    const single = new Set(
      watches.flatMap(({ topic, sent }) => (topic === 'meters' ? [] : [...sent.keys()])),
    );
    const detailed = found.filter(({ key }) => single.has(key));
    const readings = await this.readings.latest(detailed.map(({ key }) => key));
    const rows = jsonByKey(found, (meter) => meter);
    const details = jsonByKey(detailed, (meter, key) => ({ ...meter, reading: readings.get(key) ?? null }));
    for (const watch of watches.filter(isWanted)) {
      const isTable = watch.topic === 'meters';
      const news = takeNews(watch.sent, isTable ? rows : details).join(',');
      const data = isTable ? `{"items":[${news}]}` : news;
      if (news) watch.viewer.send(Buffer.from(`{"event":${JSON.stringify(watch.topic)},"data":${data}}`));
    }
  }
}

function jsonByKey(found: KeyedMeter[], dataOf: (meter: Meter, key: number) => object): Map<number, string> {
  return new Map(found.map(({ key, meter }) => [key, JSON.stringify(dataOf(meter, key))]));
}

/** What differs from what was sent, which it then counts as. */
function takeNews(sent: Map<number, string>, fresh: ReadonlyMap<number, string>): string[] {
  const news: string[] = [];
  for (const [key, before] of sent) {
    const json = fresh.get(key);
    if (json === undefined || json === before) continue;
    sent.set(key, json);
    news.push(json);
  }
  return news;
}
