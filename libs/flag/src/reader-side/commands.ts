/**
 * One command of programming mode and its reply, with repeats and partial blocks. Echo needs no setting: a meter
 * sends no command but P0 and B0, and no ACK or NAK where a block is due.
 */
import { quoted } from '@app/core';
import { FlagError } from '../data/index.js';
import { ACK, commandFrame, NAK, SOH } from '../wire/index.js';
import type { Exchange, Line } from './line.js';
import type { Frame } from './scanner.js';
import { RATE_ADVICE } from './sign-on.js';
import { bccAdvice } from './verdict.js';

export type Outcome =
  { readonly kind: 'data' | 'challenge'; readonly text: string } | { readonly kind: 'ack' | 'break' };

export interface Command {
  /** Such as `R1`. */
  readonly name: string;
  readonly dataSet: string;
  /** How messages speak of it. It never holds a password. */
  readonly label: string;
}

/** The standard fixes no count; its example gives up after three. */
const MAX_REPEATS = 3;

/** Sends a command and gives its whole reply. Without a command, waits for the P0 that opens the session. */
export function* transact(line: Line, command?: Command): Exchange<Outcome> {
  const { scanner, dialect } = line;
  const message = command && commandFrame(command.name, command.dataSet, dialect.checksum);
  const label = command?.label ?? 'the option select';
  const wantsAck = command !== undefined && !command.name.startsWith('R');
  let text = '';
  let repeats = 0;
  /** A block is due, because we sent ACK or NAK. */
  let blockDue = false;
  let strayAck = false;
  if (message) yield* line.send(message);
  line.expect();
  for (;;) {
    const reply = scanner.reply();
    if (!reply) {
      if (yield* line.hear()) continue;
      throw strayAck && !scanner.inFrame ? bareAck(label) : silence(line, label, command === undefined);
    }
    if (reply.kind !== 'frame') {
      if (blockDue || !message) continue;
      if (reply.kind === 'ack' && wantsAck) return { kind: 'ack' };
      // Data may yet follow an ACK.
      if (reply.kind === 'ack') strayAck = true;
      else if (repeats++ < MAX_REPEATS) yield* line.send(message);
      else throw command.name.startsWith('P') ? passwordNak() : refusedAlways(label);
    } else if (isEcho(reply)) {
      continue;
    } else if (reply.passes !== dialect.checksum || !endsWell(reply)) {
      if (repeats++ === MAX_REPEATS) throw damagedAlways(label, reply);
      blockDue = true;
      yield* line.send(Buffer.of(NAK));
    } else if (reply.opener === SOH) {
      if (reply.text.startsWith('P0')) return { kind: 'challenge', text: reply.text.slice(3) };
      if (strayAck) throw bareAck(label);
      return { kind: 'break' };
    } else {
      text += reply.text;
      if (!reply.partial) return { kind: 'data', text };
      repeats = 0;
      blockDue = true;
      yield* line.send(Buffer.of(ACK));
    }
  }
}

function isEcho(frame: Frame): boolean {
  return frame.opener === SOH && /^(?:[RWE]\d|P[1-9])/.test(frame.text);
}

/** A damaged byte that reads as ETX cuts a frame short, and the next byte then fits as BCC once in 128 times. */
function endsWell({ opener, partial, text }: Frame): boolean {
  if (opener === SOH) return /^(?:P0|B\d)/.test(text);
  return partial || text.lastIndexOf('(') <= text.lastIndexOf(')');
}

function silence(line: Line, label: string, opening: boolean): FlagError {
  const what = `the reply to ${label}`;
  if (line.scanner.inFrame) {
    const advice =
      'Read again; for a long profile, ask for a shorter range or set the dialect\'s profileCommand to "R6"';
    return line.missing(what, 'broken-frame', `${what} stopped before its ETX and BCC. ${advice}`);
  }
  // An echo of the option select is six bytes.
  if (opening && line.answerBytes > 6) {
    const message = `${line.answerBytes} bytes came after ${label}, but no P0. The meter may only push readouts (mode D). ${RATE_ADVICE}`;
    return line.missing(what, 'timeout', message);
  }
  const advice = opening ? RATE_ADVICE : "Read again; on a slow link, raise the dialect's timeoutMs";
  return line.missing(what, 'timeout', `the meter fell silent after ${label}. ${advice}`);
}

function bareAck(label: string): FlagError {
  return new FlagError(
    'unexpected-reply',
    `the meter answered ${label} with ACK and no data. It may need another readCommand in the dialect, such as "R5"`,
  );
}

function refusedAlways(label: string): FlagError {
  return new FlagError(
    'nak',
    `the meter answered ${label} with NAK ${MAX_REPEATS + 1} times. Check the dialect's checksum and parityBit, and the line`,
  );
}

/** By the standard NAK means a damaged message, and a wrong password draws a break. Not every meter need agree. */
function passwordNak(): FlagError {
  return new FlagError(
    'password-nak',
    `the meter answered the password with NAK ${MAX_REPEATS + 1} times. Check the password, as some meters lock after a few attempts; then the dialect's checksum and parityBit, and the line`,
  );
}

function damagedAlways(label: string, frame: Frame): FlagError {
  return new FlagError(
    'bad-check',
    `the reply to ${label} failed its block check (BCC) ${MAX_REPEATS + 1} times. ${bccAdvice(frame)}`,
  );
}

/** The failure for an error message, with the meter's own words. */
export function errorReply(label: string, reply: string): FlagError {
  return new FlagError(
    'error-reply',
    `the meter refused ${label} with ${quoted(reply)}. Look that up in its manual: it may not know the id, or may want a password or another command`,
    { reply },
  );
}
