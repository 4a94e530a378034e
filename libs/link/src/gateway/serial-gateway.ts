/** A gateway on a serial device, at 7E1. It follows the meter's baud switch, and reopens a device that went away. */
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { InputError, messageOf, printable, quoted } from '@app/core';
import type { SerialPort } from 'serialport';
import { wallNow } from './alarm.js';
import { Line, type LineContext } from './line.js';
import type { Gateway, Port } from './types.js';

/** The reader needs the standard's shortest reaction time to switch its own port, whatever the line's timing. */
const SWITCH_MS = 200;
const REOPEN_MS = 1000;
const MAX_QUEUED_BYTES = 16 * 1024;

export async function startSerialGateway(device: string, context: LineContext): Promise<Gateway> {
  const stop = new AbortController();
  let current: SerialLine | undefined;

  const connect = async () => {
    const serial = await openDevice(device, context.settings.listenBaud);
    current = new SerialLine(serial, context, () => {
      current = undefined;
      if (stop.signal.aborted) return;
      context.warn('device', 'the device went away; waiting for it to come back');
      reopening = reopen();
    });
  };
  const reopen = async () => {
    while (!current && !stop.signal.aborted) {
      await sleep(REOPEN_MS, undefined, { signal: stop.signal }).then(connect).catch(ignore);
    }
  };
  let reopening = connect();
  await reopening;

  return {
    port: 0,
    get connections() {
      return current ? 1 : 0;
    },
    async close() {
      stop.abort();
      await reopening;
      await current?.close();
    },
  };
}

class SerialLine implements Port {
  private readonly line: Line;
  /** Writes and changes of rate, one after another. */
  private work = Promise.resolve();
  private queuedBytes = 0;
  private lastTrafficMs = 0;
  private closed = false;

  constructor(
    private readonly serial: SerialPort,
    private readonly context: LineContext,
    private readonly onClose: () => void,
  ) {
    // A serial port has no connection that being idle could end.
    this.line = new Line({ ...context, settings: { ...context.settings, idleTimeout: undefined } }, this);
    serial.on('data', (chunk: Buffer) => {
      this.lastTrafficMs = wallNow();
      this.line.receive(chunk);
    });
    for (const event of ['error', 'end', 'close']) serial.on(event, () => void this.close());
  }

  get congested(): boolean {
    return this.queuedBytes > MAX_QUEUED_BYTES;
  }

  write(bytes: Buffer, baud: number): void {
    this.queuedBytes += bytes.length;
    this.enqueue(async () => {
      await this.switchTo(baud, SWITCH_MS);
      await promisify<Buffer>(this.serial.write.bind(this.serial))(bytes);
      this.lastTrafficMs = wallNow();
      const wasCongested = this.congested;
      this.queuedBytes -= bytes.length;
      if (wasCongested) this.line.proceed();
    });
  }

  rest(): void {
    this.enqueue(() => this.switchTo(this.context.settings.listenBaud, 0));
  }

  hold(held: boolean): void {
    if (held) this.serial.pause();
    else this.serial.resume();
  }

  /** The reader sees only that the meter has stopped. */
  hangUp(): void {
    this.rest();
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    this.line.close();
    if (this.serial.isOpen) await promisify(this.serial.close.bind(this.serial))().catch(ignore);
    this.onClose();
  }

  private enqueue(task: () => Promise<void>): void {
    this.work = this.work.then(() => (this.closed ? undefined : task())).catch(() => this.close());
  }

  private async switchTo(baudRate: number, pauseMs: number): Promise<void> {
    if (baudRate === this.serial.baudRate) return;
    const startMs = wallNow();
    await promisify(this.serial.drain.bind(this.serial))();
    const quietSinceMs = this.lastTrafficMs + (wallNow() - startMs);
    await promisify(this.serial.update.bind(this.serial))({ baudRate });
    if (pauseMs > 0) await sleep(Math.max(0, quietSinceMs + pauseMs - wallNow()));
  }
}

async function openDevice(path: string, baudRate: number): Promise<SerialPort> {
  const { SerialPort } = await import('serialport');
  try {
    const serial = new SerialPort({
      path,
      baudRate,
      dataBits: 7,
      parity: 'even',
      stopBits: 1,
      autoOpen: false,
    });
    await promisify(serial.open.bind(serial))();
    return serial;
  } catch (cause) {
    const reason = printable(messageOf(cause).replace(/^Error:? /, ''));
    const advice = 'Check its name, that you may use it, and that no other program has it open.';
    throw new InputError(
      'bad-device',
      `Cannot open the serial device ${quoted(path, 200)}: ${reason}. ${advice}`,
      {
        cause,
      },
    );
  }
}

function ignore(): void {
  // The caller goes on in the same way whether or not this worked.
}
