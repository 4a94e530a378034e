/**
 * Programming mode: the reply to each message, in the order of checks of annex A. A faulty command draws a NAK, a
 * wrong password a break, and a command that cannot be done an error message.
 */
import { ACK, commandFrame, dataFrame, NAK } from '../wire/index.js';
import type { CommandResult, MeterApplication, MeterCommand } from './application.js';
import { MAX_REPEATS } from './limits.js';
import type { ReaderMessage } from './message-scanner.js';
import { type BlockSize, PartialBlocks } from './partial-blocks.js';

const ACCEPT = Buffer.of(ACK);
const REPEAT = Buffer.of(NAK);
const BREAK = commandFrame('B0');

const ACTIONS = new Map<string, MeterCommand['action']>([
  ['R1', 'read'],
  ['R3', 'read'],
  ['R5', 'read'],
  ['R6', 'read'],
  ['W1', 'write'],
  ['W5', 'write'],
  ['E2', 'execute'],
]);

const COMMAND_NAME = /^[A-Z]\d$/;
/** An id and its brackets, in printable characters. */
const DATA_SET = /^([ -'*-~]*)((?:\([ -'*-~]*\))+)(?:\r\n)?$/;
/** The VDEW range `from;to;n`, where n is the number of lines in a block. */
const RANGE_WITH_LINES = /^([^;]*;[^;]*);(\d{0,6})$/;

export class ProgrammingMode {
  /** Set once the session is over. */
  outcome: 'complete' | 'broken' | undefined;
  private authorised = false;
  private blocks: PartialBlocks | undefined;
  private lastReply: Buffer | undefined;
  private repeats = 0;
  private faultyInARow = 0;

  constructor(
    private readonly meter: MeterApplication,
    private readonly blockBytes: number,
  ) {}

  /** The P0 with which the meter opens the mode after an option select. */
  open(): Buffer {
    this.lastReply = commandFrame('P0', `(${this.meter.challenge()})`);
    return this.lastReply;
  }

  /** The messages to send in reply. */
  handle(message: ReaderMessage): Buffer[] {
    if (message.kind === 'nak') return this.repeat();
    if (message.kind === 'too-long') return [errorFrame('ERROR06 COMMAND TOO LONG'), this.breakOff()];
    if (message.kind === 'too-slow') return [errorFrame('ERROR07 COMMAND TOO SLOW'), this.breakOff()];
    const reply = this.replyTo(message);
    if (!reply) return [];
    this.lastReply = reply;
    this.repeats = 0;
    return [reply];
  }

  private repeat(): Buffer[] {
    if (!this.lastReply) return [];
    return [++this.repeats > MAX_REPEATS ? this.breakOff() : this.lastReply];
  }

  private replyTo(message: ReaderMessage): Buffer | undefined {
    if (message.kind === 'ack') return this.blocks?.finished === false ? this.blocks.next() : undefined;
    this.blocks = undefined;
    if (message.kind !== 'command') return this.reject();
    if (message.text === 'B0' || message.text === 'B1') {
      this.outcome = 'complete';
      return message.text === 'B1' ? ACCEPT : undefined;
    }
    const name = message.text.slice(0, 2);
    const [, id, brackets] = DATA_SET.exec(message.text.slice(3)) ?? [];
    const framed = COMMAND_NAME.test(name) && message.text.charAt(2) === '\x02';
    if (!framed || id === undefined || brackets === undefined) return this.reject();
    this.faultyInARow = 0;
    if (message.partial) return errorFrame('ERROR05 UNKNOWN COMMAND');
    return this.obey(name, id, brackets.slice(1, -1).split(')('));
  }

  private obey(name: string, id: string, args: string[]): Buffer {
    if (name === 'P1') {
      this.authorised = this.meter.checkPassword(args[0] ?? '');
      return this.authorised ? ACCEPT : this.breakOff();
    }
    const action = ACTIONS.get(name);
    if (!action) return errorFrame('ERROR05 UNKNOWN COMMAND');
    const password = name === 'W5' && args.length > 1 ? args.pop() : undefined;
    if (password && !this.meter.checkPassword(password)) return this.breakOff();
    const size = name === 'R3' || name === 'R6' ? this.takeBlockSize(args) : undefined;
    const authorised = this.authorised || Boolean(password);
    return this.answer(this.meter.run({ action, id, args, authorised }), size);
  }

  /** Removes the line count from a range, as it is no concern of the meter's. */
  private takeBlockSize(args: string[]): BlockSize {
    const [, range, count] = RANGE_WITH_LINES.exec(args[0] ?? '') ?? [];
    if (range !== undefined) args[0] = range;
    return Number(count) > 0 ? { lines: Number(count) } : { bytes: this.blockBytes };
  }

  private answer(result: CommandResult, size: BlockSize | undefined): Buffer {
    if (result.kind === 'done') return ACCEPT;
    if (result.kind === 'error') return errorFrame(result.text);
    if (!size) return dataFrame(result.text);
    this.blocks = new PartialBlocks(result.text, size);
    return this.blocks.next();
  }

  /** A command and each of its repeats get a NAK. */
  private reject(): Buffer {
    return ++this.faultyInARow > 1 + MAX_REPEATS ? this.breakOff() : REPEAT;
  }

  private breakOff(): Buffer {
    this.outcome = 'broken';
    return BREAK;
  }
}

/** The text of an error message is at most 32 characters, and none of them a delimiter (6.3.14 item 21). */
function errorFrame(text: string): Buffer {
  return dataFrame(`(${text.replace(/[^ -~]|[()*/!?]/g, ' ').slice(0, 32)})`);
}
