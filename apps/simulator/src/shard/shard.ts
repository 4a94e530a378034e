/** One worker's part of the fleet: the plan, and the meters on its gateways. */
import type { MeterChange } from '@app/meter';
import { type Block, FleetPlan } from '@app/scenario';
import { ClockReader } from '../clock/clock-reader.js';
import type { Profiles } from '../loads/profile-library.js';
import type { FleetImage, Update } from '../pool/protocol.js';
import type { JournalEntry, MeterNote } from '../state/journal.js';
import { MeterStore, type Served } from './meter-store.js';
import { ReadLog, type ServedNote } from './read-log.js';
import type { FleetTally, MeterColumns } from './tally.js';
import { Traces } from './traces.js';

export class Shard {
  readonly plan: FleetPlan;
  readonly clock: ClockReader;
  readonly tally: FleetTally;
  readonly meters: MeterStore;
  readonly reads = new ReadLog();
  readonly traces = new Traces();
  private readonly profiles: Profiles;
  private readonly columns: MeterColumns[];

  /** @param keep must have made the notes safe when it returns, as the meter acknowledges next */
  constructor(
    image: FleetImage,
    readonly owns: (gateway: number) => boolean,
    private readonly keep: (notes: MeterNote[]) => void,
  ) {
    this.plan = new FleetPlan(image.basis);
    this.clock = new ClockReader(image.clock);
    this.clock.catchUp(image.nowMs);
    this.tally = image.tally;
    this.profiles = image.profiles;
    this.columns = image.columns;
    this.meters = new MeterStore(this.plan, this.profiles, {
      onChange: (index, change) => keep([{ type: 'meter-change', index, change }]),
      onServed: (index, served) => this.served(index, served),
    });
    for (const entry of image.entries) this.replay(entry);
  }

  update({ nowMs, clock, change, profiles, columns }: Update): void {
    this.clock.catchUp(nowMs);
    if (clock) this.clock.view = clock;
    if (columns) this.columns.push(columns);
    for (const [key, profile] of profiles ?? []) this.profiles.set(key, profile);
    if (!change) return;
    const happening = this.plan.apply(change);
    if (change.type === 'remove-meter' && this.ownsMeter(change.index)) this.keepServed([change.index]);
    if (change.type === 'add-event' && change.event.kind === 'meter-swap')
      this.keepServed(this.meters.touched());
    if (happening) this.meters.tell(happening);
  }

  /** Does something to one meter, as a hand on it would. */
  act(index: number, change: MeterChange): void {
    this.keep([{ type: 'meter-change', index, change }]);
    this.meters.get(index).apply(change);
  }

  ownsMeter(index: number): boolean {
    return this.owns(this.plan.layout.gatewayOf(index));
  }

  columnsOf(block: Block): MeterColumns {
    return this.columns[block.number] as MeterColumns;
  }

  private replay(entry: JournalEntry): void {
    if (entry.type === 'file') return;
    if (entry.type === 'served') this.reads.noteDeparting(entry);
    else if (entry.type === 'meter-change') {
      if (this.ownsMeter(entry.index)) this.meters.get(entry.index).apply(entry.change);
    } else {
      const happening = this.plan.apply(entry);
      if (happening) this.meters.tell(happening);
    }
  }

  private served(index: number, { serial, firstEndMs, lastEndMs, periodMs }: Served): void {
    if (!this.reads.record(index, firstEndMs, lastEndMs, periodMs) || !this.plan.departs(index)) return;
    const note: ServedNote = { type: 'served', index, serial, endMs: lastEndMs };
    if (this.reads.noteDeparting(note)) this.keep([note]);
  }

  /** Meters are about to leave that were not going to, so how far they were read must now be kept. */
  private keepServed(indexes: Iterable<number>): void {
    const notes: ServedNote[] = [];
    for (const index of indexes) {
      const endMs = this.reads.newestSentMs(index);
      if (endMs === undefined || !this.plan.departs(index)) continue;
      const { serial } = this.meters.get(index).snapshot(this.clock.now());
      const note: ServedNote = { type: 'served', index, serial, endMs };
      if (this.reads.noteDeparting(note)) notes.push(note);
    }
    if (notes.length > 0) this.keep(notes);
  }
}
