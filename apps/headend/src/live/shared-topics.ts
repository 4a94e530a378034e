/** The topics that do not depend on the viewer: fleet, map, alarms and read:ID. */
import { Injectable } from '@nestjs/common';
import { InputError, quoted } from '@app/core';
import type { FleetMap, ServerMessage } from '../api-types/index.js';
import { FleetService } from '../fleet/fleet.service.js';
import { JournalRepository } from '../history/journal.repository.js';
import { ReadsService } from '../reads/reads.service.js';
import { Changes } from '../shared/changes.js';
import { Channel, type ChannelSource } from './channel.js';
import { type Viewer, encode } from './viewer.js';

const NEWEST_ALARMS = 50;
/** A change takes about this many characters, where the whole map takes one for each meter. */
const CHANGE_LENGTH = 9;

@Injectable()
export class SharedTopics {
  private readonly channels = new Map<string, Channel<unknown>>();
  private seenVersion = 0;

  constructor(
    private readonly fleet: FleetService,
    private readonly journal: JournalRepository,
    private readonly reads: ReadsService,
    private readonly changes: Changes,
  ) {}

  join(viewer: Viewer, topic: string): Promise<void> {
    const channel = this.channels.get(topic) ?? new Channel(this.sourceOf(topic));
    this.channels.set(topic, channel);
    return channel.join(viewer);
  }

  leave(viewer: Viewer, topic: string): void {
    const channel = this.channels.get(topic);
    channel?.leave(viewer);
    if (channel?.isUnused) this.channels.delete(topic);
  }

  async tick(): Promise<void> {
    const metersChanged = this.seenVersion !== this.changes.version;
    this.seenVersion = this.changes.version;
    await Promise.all([...this.channels.values()].map((channel) => channel.tick(metersChanged)));
  }

  private sourceOf(topic: string): ChannelSource<unknown> {
    if (topic === 'fleet')
      return whole(400, 900, async () => ({ event: topic, data: await this.fleet.figures() }));
    if (topic === 'map') return mapSource(this.fleet);
    if (topic === 'alarms')
      return whole(900, 5000, async () => {
        const { items } = await this.journal.alarms({ state: 'open', limit: NEWEST_ALARMS });
        return { event: topic, data: { items } };
      });
    if (topic.startsWith('read:')) {
      const id = topic.slice('read:'.length);
      return whole(400, 2000, async () => ({ event: `read:${id}`, data: await this.reads.progress(id) }));
    }
    throw new InputError(
      'unknown-topic',
      `${quoted(topic)} is not a topic; use fleet, map, alarms, meters, meter:ID or read:ID`,
    );
  }
}

function whole(
  busyMs: number,
  quietMs: number,
  load: () => Promise<ServerMessage>,
): ChannelSource<ServerMessage> {
  return { busyMs, quietMs, load, snapshot: encode };
}

function mapSource(fleet: FleetService): ChannelSource<FleetMap> {
  return {
    busyMs: 900,
    quietMs: 5000,
    load: () => fleet.map(),
    snapshot: (data) => encode({ event: 'map', data }),
    difference({ cells: before }, { cells: after }) {
      if (before.length !== after.length) return undefined;
      const changes: number[] = [];
      for (let cell = 0; cell < after.length; cell++)
        if (before[cell] !== after[cell]) changes.push(cell, Number(after[cell]));
      return (changes.length / 2) * CHANGE_LENGTH < after.length
        ? encode({ event: 'map', data: { changes } })
        : undefined;
    },
  };
}
