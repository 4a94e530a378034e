/** A running fleet: its plan, its clock and its workers, and the one way in which they change. */
import { NotFoundError, quoted } from '@app/core';
import { type ClockChange, type FleetChange, FleetPlan, changeClock, timeOn } from '@app/scenario';
import type { Logger } from '@app/server';
import { ClockKeeper } from '../clock/clock-keeper.js';
import { loadOf } from '../loads/load-of.js';
import type { ProfileLibrary, Profiles } from '../loads/profile-library.js';
import type { FleetImage } from '../pool/protocol.js';
import { WorkerPool } from '../pool/worker-pool.js';
import type { QueryArguments, QueryName, QueryResult } from '../shard/queries.js';
import { type MeterColumns, createColumns, createTally } from '../shard/tally.js';
import { type JournalEntry, type StoredFile, appendToJournal, isMeterNote } from '../state/journal.js';
import type { OpenedFleet } from '../state/open-fleet.js';
import type { StateFolder } from '../state/state-folder.js';

export interface FleetOptions {
  readonly workers: number;
  readonly host: string;
  readonly gatewayPort: number;
  readonly library: ProfileLibrary;
  readonly folder: StateFolder | undefined;
  readonly logger: Logger;
}

type MeterQuery = { [Name in QueryName]: QueryArguments<Name>[0] extends number ? Name : never }[QueryName];
type Rest<Name extends QueryName> = QueryArguments<Name> extends [unknown, ...infer Others] ? Others : never;

export class Fleet {
  readonly plan: FleetPlan;
  readonly clock: ClockKeeper;
  readonly pool: WorkerPool;
  readonly library: ProfileLibrary;
  readonly tally = createTally();
  readonly columns: MeterColumns[] = [];
  private readonly entries: JournalEntry[] = [];
  private readonly folder: StateFolder | undefined;

  constructor(
    private readonly opened: OpenedFleet,
    { workers, host, gatewayPort, library, folder, logger }: FleetOptions,
  ) {
    const { basis, clock, realTime } = opened;
    this.library = library;
    this.folder = folder;
    this.plan = new FleetPlan(basis);
    for (const entry of opened.entries) this.remember(entry);
    this.clock = new ClockKeeper(
      realTime ? timeOn(clock, Date.now()) : clock.anchorMs,
      clock,
      folder,
      (err) => logger.error({ err }, 'the clock waits, as it cannot be saved'),
    );
    this.pool = new WorkerPool({
      size: Math.min(workers, basis.gateways.count),
      host,
      ports: Array.from(
        { length: basis.gateways.count },
        (_, gateway) => gatewayPort && gatewayPort + gateway,
      ),
      journalPath: folder?.journalPath,
      logger,
      image: () => this.image(),
      onNotes: (notes) => notes.forEach((note) => this.remember(note)),
    });
  }

  /** The clock has stood still so far. A real-time one makes up for that; any other goes on from there. */
  async startClock(held: boolean): Promise<void> {
    const { clock, realTime } = this.opened;
    const state =
      realTime && !held ? clock : { ...clock, anchorWallMs: Date.now(), speed: held ? 0 : clock.speed };
    await this.pool.update((seenMs) => ({ nowMs: seenMs, clock: this.clock.set(state) }));
  }

  async changeClock(change: ClockChange): Promise<void> {
    await this.pool.update((seenMs) => {
      const nowMs = this.instantAfter(seenMs);
      return { nowMs, clock: this.clock.set(changeClock(this.clock.state, change, nowMs, Date.now())) };
    });
  }

  /** @param draft checks the change against the plan, and is called more than once */
  async change<Change extends FleetChange>(
    draft: (plan: FleetPlan, nowMs: number) => Change,
  ): Promise<Change> {
    const profiles = await this.profilesFor(draft(this.plan, this.now()));
    const update = await this.pool.update((seenMs) => {
      const nowMs = this.instantAfter(seenMs);
      const change = draft(this.plan, nowMs);
      this.record(change);
      return {
        nowMs,
        change,
        profiles,
        ...(change.type === 'add-meters' && { columns: this.columns.at(-1) }),
      };
    });
    return update.change;
  }

  addFile(file: StoredFile, bytes: Uint8Array): void {
    this.library.checkRoomFor(bytes.length);
    this.folder?.writeFile(file, bytes);
    this.record(file);
    this.library.add(file, bytes);
  }

  now(): number {
    return this.clock.reader.now();
  }

  indexOf(address: string): number {
    const index = this.plan.layout.indexOf(address);
    if (index !== undefined && this.plan.inService(index, this.now())) return index;
    throw new NotFoundError('unknown-meter', `no meter in service has the address ${quoted(address)}`);
  }

  slotOf(index: number): number {
    return this.pool.slotOf(this.plan.layout.gatewayOf(index));
  }

  ask<Name extends MeterQuery>(index: number, name: Name, ...rest: Rest<Name>): Promise<QueryResult<Name>> {
    return this.pool.query(
      this.slotOf(index),
      name,
      ...([index, ...rest] as unknown as QueryArguments<Name>),
    );
  }

  async close(): Promise<void> {
    await this.pool.close();
    this.clock.close();
  }

  private instantAfter(seenMs: number): number {
    this.clock.reader.catchUp(seenMs);
    return this.now();
  }

  /** Makes the load once here, so that no worker is given one that it cannot make. */
  private async profilesFor(change: FleetChange): Promise<Profiles | undefined> {
    if (change.type !== 'add-meters' && change.type !== 'set-load') return undefined;
    const { basis, layout } = this.plan;
    const { load, zone } =
      change.type === 'add-meters' ? change.settings : { load: change.load, zone: basis.zone };
    const profiles = await this.library.prepare(load, zone);
    for (const block of change.type === 'add-meters' ? [change.settings] : layout.blocks)
      loadOf(load, change.atMs, block, basis, profiles);
    return profiles;
  }

  private record(entry: JournalEntry): void {
    if (this.folder) appendToJournal(this.folder.journalPath, [entry], true);
    this.remember(entry);
  }

  private remember(entry: JournalEntry): void {
    this.entries.push(entry);
    if (entry.type === 'file' || isMeterNote(entry)) return;
    this.plan.apply(entry);
    if (entry.type === 'add-meters') this.columns.push(createColumns(entry.settings.count));
  }

  private image(): FleetImage {
    const { entries, columns, tally } = this;
    const { basis } = this.plan;
    return {
      basis,
      entries,
      columns,
      tally,
      nowMs: this.now(),
      clock: this.clock.reader.view,
      profiles: this.library.profiles,
    };
  }
}
