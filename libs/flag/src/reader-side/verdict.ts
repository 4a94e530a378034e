/** Judges a telegram by its check: a BCC, DSMR's CRC, or none. */
import { quoted } from '@app/core';
import { parseDataSets } from '../data/data-sets.js';
import type { Check, Readout } from '../data/index.js';
import type { CheckKind } from '../wire/index.js';
import type { Frame, Telegram } from './scanner.js';

export interface Verdict {
  readonly readout: Readout;
  /** Why the check is `bad`. */
  readonly problem?: Problem | undefined;
}

interface Problem {
  readonly code: 'bad-check' | 'broken-frame';
  readonly message: string;
  readonly lostStart?: true;
}

const NOISY_LINE = 'Read again; if it stays so, look for noise on the line or a wrong baud rate';
/** The echo of our option select, ahead of data that has no STX to set it apart. */
const OPTION_ECHO = /^\p{Cc}\w{3}\r\n/u;

/** `line` is the identification with its line end. */
export function judge(
  line: string,
  telegram: Exclude<Telegram, { kind: 'restart' }>,
  checksum: CheckKind,
): Verdict {
  let check: Check = 'ok';
  let problem: Problem | undefined;
  if (telegram.kind === 'frame') {
    problem = frameProblem(telegram, checksum);
  } else if (telegram.kind === 'cut') {
    const lost = telegram.framed
      ? 'began with STX and lost its ETX and BCC'
      : 'stopped before its closing "!"';
    problem = { code: 'broken-frame', message: `the readout ${lost}. ${NOISY_LINE}` };
  } else {
    const crc = crc16(line + telegram.text.replace(OPTION_ECHO, ''));
    const sent = /^[\da-f]{1,4}$/i.test(telegram.tail) ? parseInt(telegram.tail, 16) : undefined;
    // Meters that compute no CRC send none, or zeros.
    if (sent !== crc && /^(0000)?$/.test(telegram.tail)) check = 'none';
    else if (sent !== crc) problem = crcProblem(telegram.tail, crc);
  }
  const values = parseDataSets(telegram.text);
  return { readout: { identification: line.trimEnd(), check: problem ? 'bad' : check, values }, problem };
}

/** Why a frame's BCC fails, and what to try. */
export function bccAdvice(frame: Frame): string {
  if (frame.passes === undefined) return NOISY_LINE;
  const kind = frame.passes === 'sum' ? 'an additive checksum' : "the standard's XOR";
  return `It would fit ${kind}: if that is so each time, set the dialect's checksum to "${frame.passes}"`;
}

function frameProblem(frame: Frame, checksum: CheckKind): Problem | undefined {
  if (frame.opener === undefined)
    return { code: 'broken-frame', message: `the readout lost its STX. ${NOISY_LINE}`, lostStart: true };
  if (frame.passes !== checksum)
    return { code: 'bad-check', message: `the readout failed its block check (BCC). ${bccAdvice(frame)}` };
  // A damaged byte that reads as ETX cuts a frame short, and the next byte then fits as BCC once in 128 times.
  if (frame.text.slice(-8).includes('!')) return undefined;
  return { code: 'broken-frame', message: `the readout has no closing "!" before its ETX. ${NOISY_LINE}` };
}

function crcProblem(sent: string, computed: number): Problem {
  const hex = computed.toString(16).toUpperCase().padStart(4, '0');
  const message = `the telegram failed its CRC: it carries ${quoted(sent)}, but its bytes give "${hex}". ${NOISY_LINE}`;
  return { code: 'bad-check', message };
}

/** CRC-16/ARC, which DSMR takes from the `/` to the `!`. */
function crc16(text: string): number {
  let crc = 0;
  for (let at = 0; at < text.length; at++) {
    crc ^= text.charCodeAt(at);
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xa001 : 0);
  }
  return crc;
}
