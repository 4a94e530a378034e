/**
 * One reader's line to a gateway's meters. A request opens a session with the meter that it names; all other bytes
 * go to the meter last named. Input waits its turn while output is backed up, which bounds what a line can hold.
 */
import { messageOf } from '@app/core';
import { type GatewaySettings, type InputPiece, type LineDevice, OPENING_BAUD, wireTimeMs } from '@app/flag';
import { Alarm, wallNow } from './alarm.js';
import { type Bus, type BusUser, collided } from './bus.js';
import { Inbox } from './inbox.js';
import { Outbox } from './outbox.js';
import { PushRounds } from './push-rounds.js';
import type { GatewayMeters, GatewaySession, Port } from './types.js';

/** What the lines of one gateway have in common. */
export interface LineContext {
  readonly meters: GatewayMeters;
  readonly settings: GatewaySettings;
  readonly bus: Bus | undefined;
  /** Reports a problem; one of each kind now and then. */
  readonly warn: (kind: string, message: string) => void;
}

const MAX_WAITING_INPUT_BYTES = 4096;
const MAX_WAITING_OUTPUT_BYTES = 64 * 1024;
const MAX_UNANSWERED_BYTES = 4 * 1024 * 1024;
const MAX_CONGESTION_MS = 120_000;
/** After this many steps, or this much output, other lines have their turn. */
const STEPS_PER_TURN = 256;
const BYTES_PER_TURN = 256 * 1024;

export class Line implements BusUser {
  /** It stays after its end, for the NAK that may follow a readout. */
  private session: GatewaySession | undefined;
  private inSession = false;
  private pushes: PushRounds | undefined;
  private waitingForBus = false;
  private inputEnded = false;
  private held = false;
  private closed = false;
  private unansweredBytes = 0;
  private bytesThisTurn = 0;
  private congestedSinceMs = Infinity;
  private idleSinceMs = wallNow();
  private readonly inbox = new Inbox();
  private readonly outbox = new Outbox((bytes, baud, nowMs) => this.write(bytes, baud, nowMs));
  private readonly alarm = new Alarm(() => this.proceed());

  constructor(
    private readonly context: LineContext,
    private readonly port: Port,
  ) {
    const nowMs = this.idleSinceMs;
    if (context.meters.pushers().length > 0) this.pushes = new PushRounds(context.meters, nowMs);
    this.alarm.ringBy(this.nextDutyMs(), nowMs);
  }

  receive(chunk: Buffer): void {
    if (this.closed) return;
    const nowMs = wallNow();
    this.unansweredBytes += chunk.length;
    this.inbox.add(chunk, nowMs);
    this.run(nowMs);
  }

  /** The reader has sent all it will. It still gets the replies that are owed. */
  endInput(): void {
    this.inputEnded = true;
    this.proceed();
  }

  proceed(): void {
    if (!this.closed) this.run(wallNow());
  }

  close(): void {
    this.closed = true;
    this.alarm.cancel();
    this.dropAll(wallNow());
  }

  private run(nowMs: number): void {
    try {
      const unfinished = this.work(nowMs);
      this.enforceLimits(nowMs);
      if (this.closed) return;
      this.port.prepare?.(this.outbox.baud ?? this.activeDevice?.baud ?? this.context.settings.listenBaud);
      const held = this.port.congested || this.inbox.size > MAX_WAITING_INPUT_BYTES;
      if (held !== this.held) this.port.hold((this.held = held));
      this.alarm.ringBy(unfinished ? nowMs : this.nextDutyMs(), nowMs);
    } catch (error) {
      this.cutOff('bug', `an internal error ended a session; please report it: ${messageOf(error)}`, nowMs);
    }
  }

  /** Does all that can be done now, and says whether it had to stop short. */
  private work(nowMs: number): boolean {
    this.bytesThisTurn = 0;
    for (let steps = 0; steps < STEPS_PER_TURN; steps++) {
      const hangUp = this.outbox.flush(nowMs);
      if (hangUp) this.hangUp(hangUp, nowMs);
      if (this.inSession && this.outbox.empty && this.session?.device.idle) this.endSession(nowMs);
      if (this.bytesThisTurn > BYTES_PER_TURN) return true;
      if (this.closed || this.backedUp || !this.step(nowMs)) return false;
    }
    return true;
  }

  private get backedUp(): boolean {
    return this.port.congested || this.outbox.size > MAX_WAITING_OUTPUT_BYTES;
  }

  private step(nowMs: number): boolean {
    if (this.waitingForBus) this.inbox.dropSupersededRequests();
    const piece = this.inbox.next;
    if (piece?.address !== undefined) return this.signOn(piece, piece.address, nowMs);
    if (piece) {
      this.deliver(this.inbox.take(piece), nowMs);
    } else if (this.sessionDeadlineMs() <= nowMs) {
      this.outbox.add(this.session?.device.expire(nowMs) ?? []);
    } else if (this.pushes) {
      return this.push(this.pushes, nowMs);
    } else {
      if (this.inputEnded && this.outbox.empty) this.hangUp('close', nowMs);
      return false;
    }
    return true;
  }

  private signOn(request: InputPiece, address: string, nowMs: number): boolean {
    // As on a real line, a meter that is sending finishes first.
    if (!this.outbox.empty) return false;
    const { meters, bus, settings } = this.context;
    this.endSession(nowMs);
    this.session = undefined;
    this.unansweredBytes = 0;
    if (meters.count > 1) this.pushes = undefined;
    const free = this.claimBus();
    if (!free && settings.whenBusy === 'wait') return false;
    const bytes = this.inbox.take(request);
    const session = free ? meters.open(address) : undefined;
    this.begin(session && bus && address === '' && meters.count > 1 ? collided(session) : session);
    if (request.startMs < nowMs) {
      // The meter must learn that the request has already had its time on the line.
      const head = bytes.subarray(0, -1);
      this.deliver(head, Math.max(request.startMs, nowMs - wireTimeMs(head.length, OPENING_BAUD)));
      this.deliver(bytes.subarray(-1), nowMs);
    } else {
      this.deliver(bytes, nowMs);
    }
    return true;
  }

  private push(pushes: PushRounds, nowMs: number): boolean {
    if (this.inSession || !this.outbox.empty || pushes.dueMs > nowMs || !this.claimBus()) return false;
    const address = pushes.next(nowMs);
    const session = address === undefined ? undefined : this.context.meters.open(address);
    this.begin(session);
    if (address === undefined) return false;
    this.outbox.add(session?.device.expire(nowMs) ?? []);
    pushes.pushed(address, session?.device.deadlineMs, nowMs);
    return true;
  }

  private begin(session: GatewaySession | undefined): void {
    this.session = session;
    this.inSession = session !== undefined;
    if (!session) this.leaveBus();
  }

  private deliver(bytes: Buffer, wallMs: number): void {
    if (!this.session) return;
    this.session.trace?.('in', bytes, wallMs);
    this.outbox.add(this.session.device.receive(bytes, wallMs));
  }

  private write(bytes: Buffer, baud: number, nowMs: number): void {
    this.unansweredBytes = 0;
    this.bytesThisTurn += bytes.length;
    this.session?.trace?.('out', bytes, nowMs);
    this.port.write(bytes, baud);
  }

  private endSession(nowMs: number): void {
    if (!this.inSession) return;
    this.inSession = false;
    this.idleSinceMs = nowMs;
    this.leaveBus();
    this.session?.ended(this.outbox.empty && this.session.device.complete ? 'complete' : 'broken');
  }

  private claimBus(): boolean {
    this.waitingForBus = this.context.bus?.claim(this) === false;
    return !this.waitingForBus;
  }

  private leaveBus(): void {
    this.waitingForBus = false;
    this.context.bus?.leave(this);
  }

  private get activeDevice(): LineDevice | undefined {
    return this.inSession && this.session?.device.idle === false ? this.session.device : undefined;
  }

  private sessionDeadlineMs(): number {
    return this.activeDevice?.deadlineMs ?? Infinity;
  }

  private idleDeadlineMs(): number {
    const busy = this.inSession || this.waitingForBus;
    return busy ? Infinity : this.idleSinceMs + (this.context.settings.idleTimeout ?? Infinity);
  }

  private nextDutyMs(): number {
    const dueMs = Math.min(
      this.outbox.dueMs,
      this.congestedSinceMs + MAX_CONGESTION_MS,
      this.idleDeadlineMs(),
    );
    if (this.backedUp || this.waitingForBus || this.inbox.size > 0) return dueMs;
    const mayPush = this.pushes && !this.inSession && this.outbox.empty;
    return Math.min(dueMs, this.sessionDeadlineMs(), (mayPush ? this.pushes?.dueMs : undefined) ?? Infinity);
  }

  private enforceLimits(nowMs: number): void {
    this.congestedSinceMs = this.port.congested ? Math.min(this.congestedSinceMs, nowMs) : Infinity;
    if (this.closed) return;
    if (nowMs >= this.congestedSinceMs + MAX_CONGESTION_MS) {
      this.cutOff('congestion', 'dropped a reader that took none of its replies for 2 minutes', nowMs);
    } else if (this.unansweredBytes > MAX_UNANSWERED_BYTES) {
      this.cutOff('flood', 'dropped a reader that sent 4 MiB without a FLAG message in it', nowMs);
    } else if (nowMs >= this.idleDeadlineMs()) {
      this.hangUp('close', nowMs);
    }
  }

  private cutOff(kind: string, message: string, nowMs: number): void {
    this.context.warn(kind, message);
    this.hangUp('reset', nowMs);
  }

  /** A serial port cannot hang up, so the line must be left fit for the next session. */
  private hangUp(how: 'close' | 'reset', nowMs: number): void {
    this.dropAll(nowMs);
    this.port.hangUp(how);
  }

  private dropAll(nowMs: number): void {
    this.endSession(nowMs);
    this.leaveBus();
    this.session = undefined;
    this.inbox.clear();
    this.outbox.clear();
    this.unansweredBytes = 0;
    this.congestedSinceMs = Infinity;
    this.idleSinceMs = nowMs;
  }
}
