/** A serial device at 7E1, on which writes and changes of rate happen in the order of asking. */
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { SerialPort } from 'serialport';

export interface SerialDevice {
  write(bytes: Buffer, baud: number): void;
  listenAt(baud: number): void;
  hold(held: boolean): void;
  close(): Promise<void>;
}

export type SerialEvent =
  | { readonly kind: 'data'; readonly bytes: Buffer }
  | { readonly kind: 'written'; readonly count: number }
  | { readonly kind: 'closed' };

export type OpenSerial = (
  path: string,
  baud: number,
  onEvent: (event: SerialEvent) => void,
) => Promise<SerialDevice>;

/** Changing rate discards both buffers, and a pty or USB adapter reports bytes as sent before they have left. */
const SETTLE_MS = 100;
/**
 * The reader's time to switch its own port, when instant timing has left it none. It first waits out the 200 ms
 * of its option select, which on a pty takes no time at all.
 */
const READER_SWITCH_MS = 300;

export const openDevice: OpenSerial = async (path, baudRate, onEvent) => {
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({ path, baudRate, dataBits: 7, parity: 'even', stopBits: 1, autoOpen: false });
  await promisify(port.open.bind(port))();
  return new OpenDevice(port, onEvent);
};

class OpenDevice implements SerialDevice {
  private work: Promise<unknown> = Promise.resolve();
  private closing: Promise<void> | undefined;

  constructor(
    private readonly port: SerialPort,
    private readonly onEvent: (event: SerialEvent) => void,
  ) {
    port.on('data', (bytes: Buffer) => onEvent({ kind: 'data', bytes }));
    for (const event of ['error', 'end', 'close']) port.on(event, () => void this.close());
  }

  write(bytes: Buffer, baud: number): void {
    this.enqueue(async () => {
      if (await this.switchTo(baud)) await sleep(READER_SWITCH_MS);
      await new Promise((resolve) => this.port.write(bytes, resolve));
      this.onEvent({ kind: 'written', count: bytes.length });
    });
  }

  listenAt(baud: number): void {
    this.enqueue(() => this.switchTo(baud));
  }

  hold(held: boolean): void {
    if (held) this.port.pause();
    else this.port.resume();
  }

  close(): Promise<void> {
    this.closing ??= new Promise((resolve) => this.port.close(resolve)).then(() =>
      this.onEvent({ kind: 'closed' }),
    );
    return this.closing;
  }

  private enqueue(task: () => Promise<unknown>): void {
    this.work = this.work.then(() => (this.closing ? undefined : task())).catch(() => this.close());
  }

  /** Lets what was written leave first. Says whether the rate changed. */
  private async switchTo(baudRate: number): Promise<boolean> {
    if (baudRate === this.port.baudRate) return false;
    await promisify(this.port.drain.bind(this.port))();
    await sleep(SETTLE_MS);
    await promisify(this.port.update.bind(this.port))({ baudRate });
    return true;
  }
}
