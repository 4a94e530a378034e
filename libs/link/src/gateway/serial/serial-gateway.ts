/** A gateway on a serial device. It follows the meter's baud switch, and reopens a device that went away. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';
import { InputError, messageOf, printable, quoted } from '@app/core';
import { Line, type LineContext } from '../line.js';
import type { Gateway, Port } from '../types.js';
import { openDevice, type SerialDevice, type SerialEvent } from './device.js';
import { openThroughRelay } from './relay.js';

const REOPEN_MS = 1000;
const MAX_QUEUED_BYTES = 16 * 1024;

export async function startSerialGateway(path: string, context: LineContext): Promise<Gateway> {
  const stop = new AbortController();
  let current: SerialLine | undefined;
  let reopening = Promise.resolve();

  const connect = async () => {
    const open = isMainThread ? openDevice : openThroughRelay;
    current = new SerialLine(await open(path, context.settings.listenBaud, onEvent), context);
  };
  const onEvent = (event: SerialEvent) => {
    current?.take(event);
    if (event.kind !== 'closed') return;
    current = undefined;
    if (stop.signal.aborted) return;
    context.warn('device', 'the device went away; waiting for it to come back');
    reopening = reopen();
  };
  const reopen = async () => {
    while (!current && !stop.signal.aborted) {
      await sleep(REOPEN_MS, undefined, { signal: stop.signal })
        .then(connect)
        .catch(() => undefined);
    }
  };

  await connect().catch((cause: unknown) => {
    throw openError(path, cause);
  });
  return {
    port: 0,
    get connections() {
      return current ? 1 : 0;
    },
    async close() {
      stop.abort();
      await reopening;
      await current?.device.close();
    },
  };
}

class SerialLine implements Port {
  private readonly line: Line;
  private queuedBytes = 0;
  /** The rate last asked of the device. */
  private baud: number | undefined;

  constructor(
    readonly device: SerialDevice,
    private readonly context: LineContext,
  ) {
    // A serial port has no connection that being idle could end.
    const settings = { ...context.settings, idleTimeout: undefined };
    this.line = new Line({ ...context, settings }, this);
  }

  take(event: SerialEvent): void {
    if (event.kind === 'data') {
      this.line.receive(event.bytes);
    } else if (event.kind === 'closed') {
      this.line.close();
    } else {
      const wasCongested = this.congested;
      this.queuedBytes -= event.count;
      if (wasCongested) this.line.proceed();
    }
  }

  get congested(): boolean {
    return this.queuedBytes > MAX_QUEUED_BYTES;
  }

  write(bytes: Buffer, baud: number): void {
    this.queuedBytes += bytes.length;
    this.baud = baud;
    this.device.write(bytes, baud);
  }

  hold(held: boolean): void {
    this.device.hold(held);
  }

  prepare(baud: number): void {
    if (baud !== this.baud) this.device.listenAt(baud);
    this.baud = baud;
  }

  /** The reader sees only that the meter has stopped. */
  hangUp(): void {
    this.prepare(this.context.settings.listenBaud);
  }
}

function openError(path: string, cause: unknown): InputError {
  const reason = printable(messageOf(cause).replace(/^Error:? /, ''));
  const advice = 'check its name, that you may use it, and that no other program has it open';
  const message = `cannot open the serial device ${quoted(path, 200)} (${reason}); ${advice}`;
  return new InputError('bad-device', message, { cause });
}
