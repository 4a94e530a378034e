/** A remote serial port by RFC 2217: Telnet, with orders for the baud rate and the character format. */
import {
  baudValue,
  COM_PORT,
  comPortMessage,
  escapeData,
  OPTION,
  PARITY,
  TelnetDecoder,
  type TelnetEvent,
  TelnetOptions,
  VERB,
} from '../telnet/index.js';
import { cannotConnect, type NetworkEndpoint, openTcp } from './tcp.js';
import type { OpenOptions, PortSettings, Transport, TransportListener } from './transport.js';

const NOT_RFC2217 = 'it does not agree to RFC 2217. For a raw bridge, use tcp:// in place of rfc2217://';
/** A server that has answered this many negotiations is looping, and is answered no further. */
const MAX_NEGOTIATIONS = 256;

export async function openRfc2217(
  endpoint: NetworkEndpoint,
  listener: TransportListener,
  options: OpenOptions,
): Promise<Transport> {
  const port = new RemotePort(endpoint, listener, options);
  await port.open();
  return port;
}

class RemotePort implements Transport {
  private readonly decoder = new TelnetDecoder();
  private readonly telnet = new TelnetOptions();
  private tcp: Transport | undefined;
  private settings: PortSettings | undefined;
  private negotiations = 0;
  /** Sees each Telnet command while an answer is awaited; undefined tells that none will come. */
  private watcher: ((event: TelnetEvent | undefined) => void) | undefined;

  constructor(
    private readonly endpoint: NetworkEndpoint,
    private readonly listener: TransportListener,
    private readonly options: OpenOptions,
  ) {}

  async open(): Promise<void> {
    const data = (bytes: Buffer) => this.decoder.push(bytes).forEach((event) => this.handle(event));
    const closed = () => {
      this.watcher?.(undefined);
      this.listener.closed();
    };
    this.tcp = await openTcp(this.endpoint, { data, closed }, this.options);
    this.tcp.write(this.telnet.ask(VERB.will, OPTION.binary));
    this.tcp.write(this.telnet.ask(VERB.do, OPTION.binary));
    this.tcp.write(this.telnet.ask(VERB.will, OPTION.comPort));
    const answer = await this.next(
      (event) =>
        event.kind === 'negotiation' &&
        event.option === OPTION.comPort &&
        (event.verb === VERB.do || event.verb === VERB.dont),
    );
    if (answer?.kind === 'negotiation' && answer.verb === VERB.do) return;
    await this.close();
    throw cannotConnect(this.endpoint, NOT_RFC2217);
  }

  write(bytes: Buffer): void {
    this.tcp?.write(escapeData(bytes));
  }

  /** Orders and data keep their order in the stream, so nothing waits for the server to confirm them. */
  configure(settings: PortSettings): Promise<void> {
    const order = (command: number, value: Buffer | number) =>
      this.tcp?.write(comPortMessage(command, value));
    if (settings.baud !== this.settings?.baud) order(COM_PORT.baud, baudValue(settings.baud));
    if (settings.parityBit !== this.settings?.parityBit) {
      order(COM_PORT.dataBits, settings.parityBit ? 8 : 7);
      order(COM_PORT.parity, settings.parityBit ? PARITY.none : PARITY.even);
      order(COM_PORT.stopBits, 1);
    }
    this.settings = settings;
    return Promise.resolve();
  }

  async close(): Promise<void> {
    await this.tcp?.close();
  }

  private handle(event: TelnetEvent): void {
    if (event.kind === 'data') {
      this.listener.data(event.bytes);
      return;
    }
    if (event.kind === 'negotiation' && this.negotiations++ < MAX_NEGOTIATIONS)
      this.tcp?.write(this.telnet.answer(event.verb, event.option));
    this.watcher?.(event);
  }

  private next(wanted: (event: TelnetEvent) => boolean): Promise<TelnetEvent | undefined> {
    const { timeoutMs, signal } = this.options;
    return new Promise((resolve) => {
      const giveUp = () => this.watcher?.(undefined);
      const timer = setTimeout(giveUp, timeoutMs);
      signal.addEventListener('abort', giveUp);
      this.watcher = (event) => {
        if (event && !wanted(event)) return;
        clearTimeout(timer);
        signal.removeEventListener('abort', giveUp);
        this.watcher = undefined;
        resolve(event);
      };
    });
  }
}
