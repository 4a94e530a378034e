/** The reader's session machine: one meter, from sign-on to break. Each method is a generator of steps. */
import { quoted } from '@app/core';
import { type DataValue, findValue, FlagError, type Readout } from '../data/index.js';
import { commandFrame, normalAddress } from '../wire/index.js';
import { type Command, errorReply, type Outcome, transact } from './commands.js';
import { type Exchange, Line, type LineOptions } from './line.js';
import { type Greeting, receiveReadout, signOn, type SignOn } from './sign-on.js';
import { checkTarget, type MeterTarget } from './target.js';

export interface SessionOptions extends LineOptions {
  /** Addresses on this line that were lately given up on, whose replies may yet come. */
  readonly overdue?: readonly string[];
  /** Hears of trouble that the session overcame. */
  readonly warn?: ((message: string) => void) | undefined;
}

/** `(ERROR)`, `ERR12`, `(ER23)` or `(#0001)`, with or without an id before it. */
const ERROR_MESSAGE = /^(?:[^()]{0,32}\(+(?:ER(?:R|\d)[^()]*|#\d{4})\)+|[^()]+)$/;
const MAX_ERROR_LENGTH = 128;
const MAX_FOREIGN_PUSHES = 3;

export class ReaderSession {
  identification = '';
  /** False once an exchange was abandoned half-way, after which the meter may still be sending. */
  inStep = true;
  private readonly line: Line;
  private slow = false;
  private signedOn = false;
  private answered = false;
  private lostStart = false;

  constructor(
    readonly target: MeterTarget,
    private readonly options: SessionOptions,
  ) {
    checkTarget(target);
    this.line = new Line(target.dialect, options);
  }

  receive(bytes: Buffer): void {
    this.line.receive(bytes);
  }

  lineClosed(): void {
    this.line.closed = true;
  }

  *readout(): Exchange<Readout> {
    const readout = yield* this.ownReadout();
    if (readout.check === 'ok' || this.target.dialect.allowUnchecked) return readout;
    throw new FlagError(
      'unchecked',
      'the readout carries no BCC or CRC, so its values cannot be trusted. If this meter never sends one, set allowUnchecked in its dialect',
      { rejected: readout },
    );
  }

  /** Enters programming mode and gives the password. */
  *enter(): Exchange<void> {
    const { dialect, password } = this.target;
    if (dialect.mode === 'D')
      throw new FlagError(
        'unexpected-reply',
        'a mode D meter only sends readouts; it has no programming mode',
      );
    yield* this.open('programming', (greeting) => this.challenge(greeting));
    this.signedOn = true;
    this.answered = false;
    if (password === undefined || dialect.passwordCommand === 'none') return;
    const name = dialect.passwordCommand;
    const outcome = yield* this.transact({ name, dataSet: `(${password})`, label: 'the password' });
    if (outcome.kind === 'ack') return;
    throw new FlagError(
      'password-refused',
      'the meter refused the password. Check it before trying again, as some meters lock after a few attempts',
    );
  }

  /** Sends a read, and gives the text of its answer. An error text that matches `nothing` gives no text. */
  *ask(command: Command, nothing?: RegExp): Exchange<string> {
    let outcome = yield* this.transact(command);
    if (outcome.kind === 'break' && this.answered) {
      // Some meters end the session unasked after an answer. A read is safe to repeat.
      yield* this.enter();
      outcome = yield* this.transact(command);
    }
    if (outcome.kind !== 'data') throw this.unexpected(command, outcome);
    this.answered = true;
    const short = outcome.text.length <= MAX_ERROR_LENGTH ? outcome.text.trim() : '';
    if (!ERROR_MESSAGE.test(short)) return outcome.text;
    if (nothing?.test(short)) return '';
    throw errorReply(command.label, short);
  }

  /** Sends a write, and waits for its ACK. */
  *order(command: Command): Exchange<void> {
    const outcome = yield* this.transact(command);
    if (outcome.kind === 'data') throw errorReply(command.label, outcome.text.trim());
    if (outcome.kind !== 'ack') throw this.unexpected(command, outcome);
  }

  /** Ends the session in any state. Closing a socket does not reset a meter behind a bridge, but a break does. */
  *leave(): Exchange<void> {
    const { line } = this;
    const { mode, wakeUp, checksum } = line.dialect;
    if (line.closed || mode === 'D') return;
    if (wakeUp === 'fast') yield* line.send(commandFrame('B1', undefined, checksum));
    else if (this.signedOn || !this.inStep) yield* line.send(commandFrame('B0', undefined, checksum));
    this.signedOn = false;
    yield* line.drain();
  }

  /** Signs on and takes the meter's first message. If the change of rate seems to fail, tries once at 300 Bd. */
  private *open<T>(purpose: SignOn['purpose'], first: (greeting: Greeting) => Exchange<T>): Exchange<T> {
    const { line, inStep } = this;
    this.inStep = false;
    const greeting = yield* signOn(line, { address: this.target.address, purpose, slow: this.slow });
    this.identification = greeting.line.trimEnd();
    try {
      const result = yield* first(greeting);
      this.inStep = inStep;
      return result;
    } catch (error) {
      if (!greeting.choseRate || !(error instanceof FlagError) || !this.suggestsWrongRate(error)) throw error;
      return yield* this.openSlowly(purpose, first, error);
    }
  }

  /** Two ends at different rates hear nothing, or garbage, of which a part may look like a frame. */
  private suggestsWrongRate({ code, rejected }: FlagError): boolean {
    if (code !== 'bad-check' && code !== 'broken-frame') return code === 'timeout';
    return rejected ? this.lostStart || rejected.values.length === 0 : this.options.serial;
  }

  private *openSlowly<T>(
    purpose: SignOn['purpose'],
    first: (greeting: Greeting) => Exchange<T>,
    cause: FlagError,
  ): Exchange<T> {
    this.slow = true;
    try {
      yield* this.leave();
      this.line.scanner.clear();
      const result = yield* this.open(purpose, first);
      this.options.warn?.(
        "the meter could only be read at 300 Bd; the dialect's fixedRate saves the first attempt",
      );
      return result;
    } catch (error) {
      const saysLess = error instanceof FlagError && ['no-reply', 'disconnected'].includes(error.code);
      throw saysLess ? cause : error;
    }
  }

  /** A serial line is live before we listen, so in mode D another meter's telegram may be under way. */
  private *ownReadout(): Exchange<Readout> {
    const { address, dialect } = this.target;
    const shared = dialect.mode === 'D' && this.options.serial && address !== '';
    for (let foreign = 0; ; foreign++) {
      const readout = yield* this.open('readout', (greeting) => this.checkedReadout(greeting));
      const sender = shared ? findValue(readout.values, '0.0.0')?.value : undefined;
      if (sender === undefined || normalAddress(sender) === normalAddress(address)) return readout;
      if (foreign === MAX_FOREIGN_PUSHES)
        throw new FlagError(
          'wrong-meter',
          `the telegrams come from meter ${quoted(sender)}. Use that address, or none for a meter alone on its line`,
        );
    }
  }

  private *checkedReadout(greeting: Greeting): Exchange<Readout> {
    const { readout, problem, restarted } = yield* receiveReadout(this.line, greeting);
    this.lostStart = problem?.lostStart ?? false;
    if (problem) throw new FlagError(problem.code, problem.message, { rejected: readout });
    if (this.options.overdue?.length) {
      if (restarted && greeting.mode !== 'D') throw wrongMeter('two meters identified themselves');
      this.checkSender(['0.0.0', 'C.1.0'].map((id) => findValue(readout.values, id)));
    }
    return readout;
  }

  private *challenge(greeting: Greeting): Exchange<void> {
    const { line } = this;
    if (greeting.mode !== 'C') {
      // Modes A and B have no option select: a command follows the readout, at the opening rate.
      yield* this.checkedReadout(greeting);
      return yield* line.setBaud(line.openingBaud);
    }
    const outcome = yield* transact(line);
    if (outcome.kind === 'challenge') {
      this.checkSender([{ value: outcome.text.slice(1, -1) }]);
      return;
    }
    const sent = outcome.kind === 'data' ? 'a readout' : 'a break';
    throw new FlagError(
      'unexpected-reply',
      `the meter sent ${sent} in place of entering programming mode. It may have none, or the option select reached it too late; try again, or the dialect's fixedRate`,
    );
  }

  /** Refuses a message that names a meter which was given up on, unless it names ours too. */
  private checkSender(names: (Pick<DataValue, 'value'> | undefined)[]): void {
    const { overdue } = this.options;
    if (!overdue?.length || this.target.address === '') return;
    const senders = names.map((name) => name && normalAddress(name.value));
    if (senders.includes(normalAddress(this.target.address))) return;
    const late = overdue.find((address) => address !== '' && senders.includes(normalAddress(address)));
    if (late !== undefined) throw wrongMeter(`the answer came from meter ${quoted(late)}`);
  }

  private *transact(command: Command): Exchange<Outcome> {
    const { inStep } = this;
    this.inStep = false;
    const outcome = yield* transact(this.line, command);
    this.inStep = inStep;
    return outcome;
  }

  private unexpected({ label }: Command, outcome: Outcome): FlagError {
    this.inStep = false;
    const did = outcome.kind === 'break' ? 'ended the session' : 'started the session anew';
    return new FlagError(
      'unexpected-reply',
      `the meter ${did} in reply to ${label}. It may want a password, or another command in the dialect`,
    );
  }
}

function wrongMeter(what: string): FlagError {
  return new FlagError(
    'wrong-meter',
    `${what}: one that was given up on has replied late. Read again, and raise the timeoutMs in that meter's dialect`,
  );
}
