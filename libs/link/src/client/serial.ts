/** A local serial port, such as an optical head or an RS-485 adapter. */
import { stat } from 'node:fs/promises';
import { promisify } from 'node:util';
import type { SerialPort } from 'serialport';
import { codeOf, messageOf } from '@app/core';
import { FlagError } from '@app/flag';
import type { Endpoint } from './endpoint.js';
import { cannotConnect } from './tcp.js';
import type { PortSettings, Transport, TransportListener } from './transport.js';

type SerialEndpoint = Extract<Endpoint, { kind: 'serial' }>;

/** The port opens with the first settings that it is given, as its character format cannot change while open. */
export class SerialTransport implements Transport {
  private port: SerialPort | undefined;
  private settings: PortSettings | undefined;

  constructor(
    private readonly endpoint: SerialEndpoint,
    private readonly listener: TransportListener,
  ) {}

  write(bytes: Buffer): void {
    this.port?.write(bytes);
  }

  async configure(settings: PortSettings): Promise<void> {
    const { port } = this;
    if (!port || settings.parityBit !== this.settings?.parityBit) {
      await this.close();
      this.port = await this.open(settings);
    } else if (settings.baud !== this.settings.baud) {
      await promisify(port.update.bind(port))({ baudRate: settings.baud }).catch((error: unknown) => {
        const cause = `${this.endpoint.path} cannot change to ${settings.baud} Bd (${messageOf(error)})`;
        throw new FlagError('disconnected', `${cause}. Check the adapter, or set the dialect's fixedRate`);
      });
    }
    this.settings = settings;
  }

  async close(): Promise<void> {
    const { port } = this;
    this.port = undefined;
    if (port?.isOpen) await new Promise((resolve) => port.close(resolve));
  }

  private async open({ baud, parityBit }: PortSettings): Promise<SerialPort> {
    const { path } = this.endpoint;
    try {
      if (process.platform !== 'win32' && !(await stat(path)).isCharacterDevice())
        throw new Error('it is not a serial device. For a captured telegram, use "flagfleet decode"');
      const { SerialPort } = await import('serialport');
      const format = parityBit
        ? ({ dataBits: 8, parity: 'none' } as const)
        : ({ dataBits: 7, parity: 'even' } as const);
      const port = new SerialPort({ path, baudRate: baud, ...format, autoOpen: false });
      await promisify(port.open.bind(port))();
      const lost = () => {
        if (this.port === port) this.listener.closed();
      };
      return port
        .on('data', (bytes: Buffer) => this.listener.data(bytes))
        .on('error', lost)
        .on('close', lost);
    } catch (error) {
      throw cannotConnect(this.endpoint, reasonFor(error), error);
    }
  }
}

function reasonFor(error: unknown): string {
  const message = messageOf(error);
  if (codeOf(error) === 'ENOENT') return 'there is no such device. Check its name, and that it is plugged in';
  if (/permission denied/i.test(message)) return 'permission denied. On Linux, join the group "dialout"';
  return /lock|busy/i.test(message) ? 'another program is using it' : message;
}
