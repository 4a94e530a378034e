/** The server's end of RFC 2217: a virtual serial port whose settings the client orders. */
import { addParity, type GatewaySettings } from '@app/flag';
import {
  baudValue,
  COM_PORT,
  comPortMessage,
  escapeData,
  OPTION,
  PARITY,
  SERVER_OFFSET,
  TelnetDecoder,
  TelnetOptions,
  VERB,
} from '../telnet/index.js';
import { garbled } from './bus.js';

const SIGNATURE = Buffer.from('Flagfleet');
/** Carrier detect, data set ready and clear to send. */
const MODEM_STATE = 0xb0;

/** The one-byte settings and their highest values. 0, like any value out of range, only asks for the present one. */
const HIGHEST: Partial<Record<number, number>> = {
  [COM_PORT.dataBits]: 8,
  [COM_PORT.parity]: 5,
  [COM_PORT.stopBits]: 3,
};

/** SET-CONTROL holds five settings. Each has a value that asks for it, and values that set it. */
const CONTROLS = [
  { query: 0, values: [1, 2, 3, 17, 19], initial: 1 },
  { query: 4, values: [5, 6], initial: 6 },
  { query: 7, values: [8, 9], initial: 8 },
  { query: 10, values: [11, 12], initial: 11 },
  { query: 13, values: [14, 15, 16, 18], initial: 14 },
];

export class ComPort {
  private baud: number;
  private readonly frame = new Map<number, number>([
    [COM_PORT.dataBits, 7],
    [COM_PORT.parity, PARITY.even],
    [COM_PORT.stopBits, 1],
  ]);
  private readonly controls = new Map<number, number>();
  private readonly decoder = new TelnetDecoder();
  private readonly options = new TelnetOptions();

  constructor(private readonly settings: GatewaySettings) {
    this.baud = settings.listenBaud;
  }

  greeting(): Buffer {
    return Buffer.concat([
      this.options.ask(VERB.will, OPTION.binary),
      this.options.ask(VERB.do, OPTION.binary),
      this.options.ask(VERB.do, OPTION.comPort),
    ]);
  }

  /** Parts the client's bytes into data for the meters, and Telnet commands, which it answers. */
  decode(chunk: Buffer): { data: Buffer; reply: Buffer } {
    const data: Buffer[] = [];
    const replies: Buffer[] = [];
    for (const event of this.decoder.push(chunk)) {
      if (event.kind === 'data') data.push(event.bytes);
      else if (event.kind === 'negotiation') replies.push(this.options.answer(event.verb, event.option));
      else {
        const applied = this.apply(event.command, event.value);
        if (applied !== undefined) replies.push(comPortMessage(event.command + SERVER_OFFSET, applied));
      }
    }
    return { data: Buffer.concat(data), reply: Buffer.concat(replies) };
  }

  /** What the client gets when a meter sends these bytes at this rate. */
  encode(bytes: Buffer, baud: number): Buffer {
    if (!this.settings.checkPortSettings) return escapeData(bytes);
    if (baud !== this.baud) return garbled(bytes);
    return escapeData(this.frame.get(COM_PORT.dataBits) === 8 ? addParity(bytes) : bytes);
  }

  /** Gives the value to confirm, if the command has one. */
  private apply(command: number, value: Buffer): Buffer | number | undefined {
    const [byte = 0] = value;
    switch (command) {
      case COM_PORT.signature:
        return value.length === 0 ? SIGNATURE : undefined;
      case COM_PORT.baud:
        if (value.length === 4) this.baud = value.readUInt32BE() || this.baud;
        return baudValue(this.baud);
      case COM_PORT.control:
        return this.control(byte);
      case COM_PORT.modemState:
        return MODEM_STATE;
      case COM_PORT.lineStateMask:
      case COM_PORT.modemStateMask:
      case COM_PORT.purge:
        return byte;
      default:
        if (byte > 0 && byte <= (HIGHEST[command] ?? 0)) this.frame.set(command, byte);
        return this.frame.get(command);
    }
  }

  private control(value: number): number | undefined {
    const control = CONTROLS.find(({ query, values }) => query === value || values.includes(value));
    if (!control) return undefined;
    if (value !== control.query) this.controls.set(control.query, value);
    return this.controls.get(control.query) ?? control.initial;
  }
}
