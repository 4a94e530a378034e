/** The opening of a session in modes A to D: wake-up, request, identification, option select, and the readout. */
import { formatDuration, quoted } from '@app/core';
import { offerOf, OPENING_BAUD, optionSelectMessage, requestMessage, wireTimeMs } from '../wire/index.js';
import type { Exchange, Line } from './line.js';
import { judge, type Verdict } from './verdict.js';

export interface Greeting {
  /** The identification with its line end. */
  readonly line: string;
  readonly mode: 'A' | 'B' | 'C' | 'D';
  /** We accepted a rate above the opening one, and could have declined it. */
  readonly choseRate: boolean;
}

export interface SignOn {
  readonly address: string;
  readonly purpose: 'readout' | 'programming';
  /** Decline the rate that a mode C meter offers. */
  readonly slow: boolean;
}

/** The fast wake-up of IEC 62056-21, annex B: bursts of 0.5 s for at least 4.5 s. */
const FAST_BURST_MS = 500;
const FAST_BURSTS = 9;

export function* signOn(line: Line, { address, purpose, slow }: SignOn): Exchange<Greeting> {
  const { dialect, openingBaud } = line;
  yield* line.setBaud(openingBaud);
  if (dialect.mode === 'D') {
    // Mode D has no request and its meters ignore one, but a gateway with several takes it as our choice.
    if (address !== '') yield* line.send(requestMessage(address, dialect.request));
    return { line: yield* identification(line), mode: 'D', choseRate: false };
  }
  if (dialect.wakeUp !== 'none') {
    yield* wakeUp(line);
    // What came meanwhile, such as another meter's pushed telegram, does not answer the request.
    line.scanner.clear();
  }
  yield* line.send(requestMessage(address, dialect.request));
  const ident = yield* identification(line, address);
  if (ident.charAt(3) >= 'a') line.reactionMs = 20;
  const z = ident.charAt(4);
  const offer = offerOf(z);
  const mode = dialect.mode === 'auto' ? offer.mode : dialect.mode;
  const stay = dialect.fixedRate || slow || offer.baud === undefined;
  const baud = stay || mode === 'A' ? openingBaud : (offer.baud ?? openingBaud);
  // On a port with one rate above 300 Bd, a 0 would order the meter down to 300.
  const choice = stay && openingBaud === OPENING_BAUD ? '0' : z;
  if (mode === 'C') {
    const [v, y] = purpose === 'readout' ? [dialect.protocolOption, dialect.readoutOption] : ['0', '1'];
    yield* line.send(optionSelectMessage(v, choice, y));
  }
  if (baud !== openingBaud) yield* line.setBaud(baud, dialect.switchDelayMs ?? line.reactionMs / 4);
  return { line: ident, mode, choseRate: mode === 'C' && baud > openingBaud && openingBaud === OPENING_BAUD };
}

/** A readout, good or bad. `restarted` tells that a second identification came before it. */
export function* receiveReadout(line: Line, greeting: Greeting): Exchange<Verdict & { restarted: boolean }> {
  const { scanner, dialect } = line;
  let ident = greeting.line;
  let restarted = false;
  line.expect();
  for (;;) {
    let telegram = scanner.telegram();
    if (!telegram && (yield* line.hear(scanner.mayBeComplete ? line.lingerMs : undefined))) continue;
    telegram ??= scanner.finishTelegram();
    if (telegram.kind === 'restart') {
      ident = telegram.line;
      restarted = true;
    } else if (telegram.kind === 'cut' && !telegram.framed && !telegram.text.includes('(')) {
      throw line.missing(
        'the readout',
        'timeout',
        `${quoted(ident.trimEnd())} sent no readout after its identification. ${RATE_ADVICE}`,
      );
    } else {
      const { readout, problem } = judge(ident, telegram, dialect.checksum);
      if (telegram.kind !== 'cut' || !problem) return { readout, problem, restarted };
      throw line.missing('the readout', problem.code, problem.message, readout);
    }
  }
}

export const RATE_ADVICE =
  "The change of baud rate may have failed: try the dialect's fixedRate, or a longer timeoutMs on a slow link";

/** Waits for the answer to a request for `address`, or without one, for a meter to speak unasked. */
function* identification(line: Line, address?: string): Exchange<string> {
  const { timeoutMs, pushTimeoutMs } = line.dialect;
  const silenceMs = address === undefined ? pushTimeoutMs : timeoutMs;
  line.expect(Math.max(line.graceMs, silenceMs));
  do {
    const ident = line.scanner.identification();
    if (ident !== undefined) return ident;
  } while (yield* line.hear(silenceMs));
  const heard = line.answerBytes === 0 ? '' : ` (${line.answerBytes} bytes came, but no identification)`;
  const waited = `within ${formatDuration(silenceMs)}${heard}`;
  const message =
    address === undefined
      ? `no telegram came ${waited}. Check the baud rate, or raise the dialect's pushTimeoutMs`
      : `no reply from ${address === '' ? 'any meter' : `meter ${quoted(address)}`} ${waited}. Check the address and the wiring; ` +
        (address === '' && heard !== '' ? 'on a bus, several meters answer an empty address at once; ' : '') +
        'a slow link needs a longer timeoutMs in the dialect, an 8N1 bridge parityBit, and a battery meter wakeUp';
  throw line.missing('the identification', 'no-reply', message);
}

function* wakeUp(line: Line): Exchange<void> {
  const { wakeUp: kind, wakeUpNuls, wakeUpPauseMs } = line.dialect;
  if (kind === 'normal') {
    yield* line.send(Buffer.alloc(wakeUpNuls));
    yield* line.pause(wakeUpNuls, wakeUpPauseMs);
    return;
  }
  const characterMs = wireTimeMs(1, line.openingBaud);
  const burst = Buffer.alloc(Math.ceil(FAST_BURST_MS / characterMs));
  for (let count = 0; count < FAST_BURSTS && !line.closed; count++) {
    yield { kind: 'send', bytes: burst };
    yield* line.pause(burst.length + 2, 30);
    if (line.scanner.reply()?.kind === 'ack') return yield* line.pause(0, 200);
  }
  throw line.missing(
    'the wake-up',
    'no-reply',
    'the meter did not acknowledge the fast wake-up. Check the baud rate, or set the dialect\'s wakeUp to "normal"',
  );
}
