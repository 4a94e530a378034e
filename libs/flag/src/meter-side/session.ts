/**
 * A healthy meter's side of the line, in modes A to D.
 *
 *   any state    request for this meter    identified (C), read-out (A, B), idle after its telegram (D)
 *                request for another       idle
 *   identified   option select, or none    programming, or idle after the readout
 *   read-out     a command in time         programming; otherwise idle
 *   programming  break, or inactivity      idle
 *
 * A NAK straight after a readout repeats it. A meter without power drops its session and says nothing.
 */
import { dataFrame, normalAddress, OPENING_BAUD } from '../wire/index.js';
import type { MeterApplication } from './application.js';
import { CHARACTER_TIMEOUT_MS, MAX_REACTION_MS, MAX_REPEATS } from './limits.js';
import { LineClock } from './line-clock.js';
import type { LineDevice, Transmission } from './line-device.js';
import { MessageScanner, type ReaderMessage } from './message-scanner.js';
import { ProgrammingMode } from './programming.js';
import { type InputPiece, RequestScanner } from './request-scanner.js';
import type { LineSettings } from './settings.js';
import { makeOffer, type Offer, selectOption } from './sign-on.js';

type State =
  | { readonly name: 'idle' }
  | { readonly name: 'identified'; readonly offer: Offer }
  | { readonly name: 'read-out' }
  | { readonly name: 'programming'; readonly mode: ProgrammingMode };

const IDLE: State = { name: 'idle' };

export class MeterSession implements LineDevice {
  complete = false;
  baud: number = OPENING_BAUD;
  private state = IDLE;
  /** When the state ends by itself. Only a whole message moves it, so stray bytes cannot keep a session alive. */
  private stateEndsMs: number | undefined;
  private lastByteMs = 0;
  private lastReadout: Transmission | undefined;
  private readoutRepeats = 0;
  private readonly clock: LineClock;
  private readonly requests = new RequestScanner();
  private readonly messages = new MessageScanner();

  constructor(
    private readonly meter: MeterApplication,
    private readonly line: LineSettings,
  ) {
    this.clock = new LineClock(line);
    if (line.mode === 'D') this.stateEndsMs = 0;
  }

  get idle(): boolean {
    return this.state === IDLE;
  }

  get deadlineMs(): number | undefined {
    if (this.idle || !this.messages.midMessage) return this.stateEndsMs;
    const gapEndsMs = Math.max(this.lastByteMs, this.clock.freeMs) + CHARACTER_TIMEOUT_MS;
    return Math.min(gapEndsMs, this.messageLimitMs);
  }

  /** A message that began in time may finish late, but not go on for ever. */
  private get messageLimitMs(): number {
    const graceMs = this.state.name === 'programming' ? 0 : CHARACTER_TIMEOUT_MS;
    return (this.stateEndsMs ?? Infinity) + graceMs;
  }

  receive(bytes: Buffer, wallMs: number): Transmission[] {
    const out: Transmission[] = [];
    this.lastByteMs = wallMs;
    for (const piece of this.requests.push(bytes, wallMs)) {
      if (piece.address === undefined) this.scan(piece.bytes, wallMs, out);
      else this.signOn(piece, wallMs, out);
    }
    return out;
  }

  expire(wallMs: number): Transmission[] {
    const out: Transmission[] = [];
    if (wallMs < (this.deadlineMs ?? Infinity)) return out;
    const stoppedHalfway = this.messages.midMessage;
    this.messages.abandon();
    if (this.line.mode === 'D') {
      this.push(wallMs, out);
    } else if (this.state.name === 'identified' && this.hasPower()) {
      const { openingBaud } = this.state.offer;
      this.afterReadout(this.clock.send(this.readoutFrame(), openingBaud, wallMs), out);
    } else if (this.state.name === 'programming' && stoppedHalfway) {
      this.handle({ kind: wallMs < this.messageLimitMs ? 'faulty' : 'too-slow' }, wallMs, out);
    } else {
      this.enter(IDLE);
    }
    return out;
  }

  private signOn({ address = '', bytes, startMs }: InputPiece, wallMs: number, out: Transmission[]): void {
    const ours =
      address === '' ||
      address === this.meter.address ||
      normalAddress(address) === normalAddress(this.meter.address);
    if (this.line.mode === 'D') {
      // Mode D has no request. Taking one for the push button lets a reader choose among a gateway's meters.
      if (ours) this.push(wallMs, out);
      return;
    }
    this.enter(IDLE);
    this.lastReadout = undefined;
    if (!ours) return;
    this.complete = false;
    const port = this.meter.portState();
    if (port === 'off') return;
    const offer = makeOffer(this.meter, this.line, port === 'slow');
    this.baud = offer.openingBaud;
    this.readoutRepeats = 0;
    this.clock.hear(bytes.length, this.baud, startMs, wallMs);
    out.push(this.clock.reply(offer.identification, this.baud));
    if (this.line.mode === 'C') this.enter({ name: 'identified', offer }, this.line.optionSelectTimeout);
    else if (this.line.mode === 'B')
      this.afterReadout(this.clock.reply(this.readoutFrame(), offer.baud), out);
    else this.afterReadout(this.clock.send(this.readoutFrame(), offer.baud, wallMs), out);
  }

  private push(wallMs: number, out: Transmission[]): void {
    const port = this.meter.portState();
    this.stateEndsMs = wallMs + this.line.pushEvery;
    this.complete = port !== 'off';
    if (port === 'off') return;
    const { identification, baud } = makeOffer(this.meter, this.line, port === 'slow');
    const data = Buffer.from(`\r\n${this.meter.readout()}!\r\n`, 'latin1');
    out.push(this.clock.send(Buffer.concat([identification, data]), baud, wallMs));
  }

  private scan(bytes: Buffer, wallMs: number, out: Transmission[]): void {
    for (let at = 0; at < bytes.length; at++) {
      if (this.idle && !this.lastReadout) return;
      const message = this.messages.push((bytes[at] ?? 0) & 0x7f, wallMs, this.state.name === 'identified');
      if (message) this.handle(message, wallMs, out);
    }
  }

  private handle(message: ReaderMessage, wallMs: number, out: Transmission[]): void {
    if (!this.hasPower()) return;
    const { state } = this;
    const aside = message.kind === 'ack' || message.kind === 'nak';
    if (state.name === 'programming') {
      this.program(state.mode, message, wallMs, out);
    } else if (state.name === 'identified') {
      if (!aside) this.choose(state.offer, message, wallMs, out);
    } else if (message.kind === 'nak') {
      this.repeatReadout(wallMs, out);
    } else if (state.name === 'read-out' && !aside) {
      this.lastReadout = undefined;
      this.program(new ProgrammingMode(this.meter, this.line.blockBytes), message, wallMs, out);
    }
  }

  private choose(offer: Offer, message: ReaderMessage, wallMs: number, out: Transmission[]): void {
    this.hearMessage(wallMs);
    if (message.kind === 'command' && message.text === 'B0') {
      this.complete = true;
      this.enter(IDLE);
      return;
    }
    const text = message.kind === 'option-select' ? message.text : '';
    const { programming, baud } = selectOption(text, offer, this.line);
    this.baud = baud;
    if (programming) {
      const mode = new ProgrammingMode(this.meter, this.line.blockBytes);
      out.push(this.clock.reply(mode.open(), baud));
      this.enter({ name: 'programming', mode }, this.line.inactivityTimeout);
    } else {
      this.afterReadout(this.clock.reply(this.readoutFrame(), baud), out);
    }
  }

  private program(mode: ProgrammingMode, message: ReaderMessage, wallMs: number, out: Transmission[]): void {
    const replies = mode.handle(message);
    if (replies.length === 0 && !mode.outcome) return;
    this.hearMessage(wallMs);
    for (const reply of replies) out.push(this.clock.reply(reply, this.baud));
    this.complete = mode.outcome === 'complete';
    if (mode.outcome) this.enter(IDLE);
    else this.enter({ name: 'programming', mode }, this.line.inactivityTimeout);
  }

  private repeatReadout(wallMs: number, out: Transmission[]): void {
    const last = this.lastReadout;
    if (!last || wallMs > last.endMs + Math.max(MAX_REACTION_MS, this.line.optionSelectTimeout)) return;
    if (++this.readoutRepeats > MAX_REPEATS) return;
    this.hearMessage(wallMs);
    this.afterReadout(this.clock.reply(last.bytes, last.baud), out);
  }

  private afterReadout(readout: Transmission, out: Transmission[]): void {
    out.push(readout);
    this.lastReadout = readout;
    this.complete = true;
    if (this.line.mode === 'C') this.enter(IDLE);
    else this.enter({ name: 'read-out' }, this.line.optionSelectTimeout);
  }

  private readoutFrame(): Buffer {
    return dataFrame(`${this.meter.readout()}!\r\n`);
  }

  private hearMessage(wallMs: number): void {
    this.clock.hear(this.messages.length, this.baud, this.messages.startMs, wallMs);
  }

  /** Drops the session if the meter has none. */
  private hasPower(): boolean {
    if (this.meter.portState() !== 'off') return true;
    this.lastReadout = undefined;
    this.enter(IDLE);
    return false;
  }

  private enter(state: State, lastsMs?: number): void {
    this.state = state;
    this.stateEndsMs = lastsMs === undefined ? undefined : this.clock.freeMs + lastsMs;
    this.messages.abandon();
  }
}
