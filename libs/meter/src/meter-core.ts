/** A meter's inputs and its two checkpoints: the last instant asked for, and a little before the last period served. */
import { DAY_MS, HOUR_MS, streamKey } from '@app/core';
import type { Load } from '@app/load';
import type { MeterChange } from './changes.js';
import { type Checkpoint, checkpointOf, precedes, resume, timeOf } from './checkpoint.js';
import { advance } from './firmware/advance.js';
import { Device, type Piece, type Recorder, type Site } from './firmware/device.js';
import { startProfile } from './firmware/profile.js';
import { EMPTY_BOOKS, newTally, SLOT, type State } from './firmware/state.js';
import { insertStep, type Step, stepsOf } from './firmware/timeline.js';
import { PieceCollector } from './history.js';
import type { MeterType } from './meter-type.js';
import { Transaction } from './transaction.js';
import { Waypoints } from './waypoints.js';

const NO_STEPS: Step[] = [];
/** How many periods a reader is expected to ask for again, until it has shown its habit. */
const USUAL_OVERLAP = 4;
const WAYPOINT_MS = 6 * HOUR_MS;
/** About 10 MB for each thread. */
const WAYPOINTS = new Waypoints(50_000);

export abstract class MeterCore implements Site {
  abstract readonly host: Site['host'];
  readonly loadKey: number;
  steps = NO_STEPS;
  private present: State | undefined = undefined;
  private past: Checkpoint | undefined = undefined;
  private hasRawWrites = false;
  /** The newest period that the last read of the profile could serve, counted from the installation. */
  private lastServed: number | undefined = undefined;

  constructor(
    readonly type: MeterType,
    readonly address: string,
    readonly load: Load,
    readonly installedMs: number,
  ) {
    this.loadKey = streamKey(type.seed, 'load', address);
  }

  /** Adds a change of any date. One that lies before a checkpoint makes the meter start over. */
  apply(change: MeterChange): void {
    WAYPOINTS.forget(this);
    for (const step of stepsOf(change, this.installedMs)) {
      if (this.steps === NO_STEPS) this.steps = [];
      insertStep(this.steps, step);
      if (this.present && step.atMs < this.present.tally[SLOT.timeMs]) this.present = undefined;
      if (this.past && !precedes(this.past, step.atMs)) this.past = undefined;
    }
    if (change.kind === 'write' && !this.hasRawWrites) {
      this.hasRawWrites = true;
      this.past = undefined;
    }
  }

  /** The meter caught up with the clock. It never goes back: an earlier instant gives it as it is. */
  deviceNow(nowMs: number): Device {
    const device = this.present ? new Device(this, this.present) : this.install();
    this.present = device.state;
    this.travel(device, Math.floor(nowMs));
    return device;
  }

  /** The meter at any instant, also one that it has passed. */
  deviceAt(atMs: number): Device {
    if (!this.present || atMs >= this.present.tally[SLOT.timeMs]) return this.deviceNow(atMs);
    const device = this.install();
    advance(device, Math.floor(atMs));
    return device;
  }

  /** Runs `work` on a copy. If it returns, the orders it gave become changes of this instant. */
  transact<Result>(nowMs: number, work: (transaction: Transaction) => Result): Result {
    const transaction = new Transaction(this.deviceNow(nowMs));
    const result = work(transaction);
    for (const order of transaction.orders) {
      const change = { ...order, atMs: transaction.device.timeMs };
      this.apply(change);
      this.changed(change);
    }
    return result;
  }

  /** The closed pieces with `from < end <= to` that the meter holds, for P.01. */
  readProfile(present: Device, fromMs: number, toMs: number, withOpening: boolean): Piece[] {
    const collector = new PieceCollector(fromMs, toMs);
    const device = this.replay(fromMs, present.timeMs, collector);
    // Before the clock was last set, it may have passed through the range at any time.
    const stopMs = Math.min(present.timeMs, Math.max(present.chip.clockSetMs, present.timeOfClock(toMs)));
    this.leaveCheckpoint(device, present, fromMs, Math.min(toMs, present.clockMs));
    advance(device, stopMs);
    collector.reached(device.clockMs);
    const pieces = collector.pieces(present.timeMs - this.type.depthMs, withOpening);
    const newestMs = pieces.reduce((max, { endMs }) => Math.max(max, endMs), -Infinity);
    const oldestMs = pieces.reduce((min, { endMs }) => Math.min(min, endMs), Infinity);
    if (pieces.length > 0) this.served(newestMs, present.serial, oldestMs);
    return pieces;
  }

  protected abstract changed(change: MeterChange): void;

  protected abstract served(endMs: number, serial: string, firstEndMs: number): void;

  /** A device no later than `atMs` that has yet to record every piece that ends after `fromMs`. */
  protected replay(fromMs: number, atMs: number, recorder: Recorder): Device {
    const { past } = this;
    // A routine read begins close to its checkpoint, where no waypoint could save as much as looking for it costs.
    const isClose =
      past && precedes(past, atMs, fromMs) && Math.min(atMs, fromMs) - timeOf(past) < WAYPOINT_MS;
    const start = isClose ? past : WAYPOINTS.best(this, atMs, fromMs, past);
    const device = start ? new Device(this, resume(start), recorder) : this.install(recorder);
    device.profileOnly = !this.hasRawWrites;
    return device;
  }

  /** Advances the device, and leaves waypoints if the way is long. */
  private travel(device: Device, toMs: number): void {
    if (toMs - device.timeMs > DAY_MS) {
      const firstMs = (Math.floor(device.timeMs / WAYPOINT_MS) + 1) * WAYPOINT_MS;
      for (let atMs = firstMs; atMs < toMs; atMs += WAYPOINT_MS) {
        advance(device, atMs);
        // Until a piece is recorded, a replay must begin at the installation, which gives the opening registers.
        if (device.tally[SLOT.highestEndMs] > -Infinity)
          WAYPOINTS.add(this, atMs, checkpointOf(device.state, this.hasRawWrites));
      }
    }
    advance(device, toMs);
  }

  /** Stops a replay where the next read is likely to begin, if it overlaps this one as this one did the last. */
  private leaveCheckpoint(device: Device, present: Device, fromMs: number, newestMs: number): void {
    const { periodMs } = this.type;
    const first = Math.floor(this.installedMs / periodMs);
    const newest = Math.floor(newestMs / periodMs) - first;
    const asked = Math.floor(fromMs / periodMs) - first;
    const overlap = this.lastServed === undefined ? USUAL_OVERLAP : Math.max(0, this.lastServed - asked) + 1;
    this.lastServed = newest | 0;
    const keepMs = (first + newest - overlap) * periodMs;
    const atMs = Math.min(present.timeOfClock(keepMs), present.timeMs);
    if (!(atMs > device.timeMs)) return;
    this.travel(device, atMs);
    if (device.tally[SLOT.highestEndMs] <= keepMs) this.past = checkpointOf(device.state, this.hasRawWrites);
  }

  private install(recorder?: Recorder): Device {
    const { installedMs, type } = this;
    const state = { tally: newTally(installedMs), chip: type.chipAt(installedMs), books: EMPTY_BOOKS };
    const device = new Device(this, state, recorder);
    startProfile(device);
    return device;
  }
}
