/**
 * Opens a serial device in a child process. The serialport package polls on the main thread's event loop
 * whichever thread loaded it, so a worker thread cannot use it directly.
 */
import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { OpenSerial, SerialDevice, SerialEvent } from './device.js';

export type RelayOrder =
  | { readonly kind: 'write'; readonly bytes: Buffer; readonly baud: number }
  | { readonly kind: 'listen'; readonly baud: number }
  | { readonly kind: 'hold'; readonly held: boolean };

export type RelayReport =
  SerialEvent | { readonly kind: 'open' } | { readonly kind: 'failed'; readonly reason: string };

export const openThroughRelay: OpenSerial = (path, baud, onEvent) => {
  const script = fileURLToPath(new URL('relay-child.js', import.meta.url));
  const child = fork(script, [path, String(baud)], { serialization: 'advanced', execArgv: [] });
  const exited = new Promise<void>((resolve) => child.once('exit', () => resolve()));
  const send = (order: RelayOrder) => {
    if (child.connected) child.send(order);
  };
  const device: SerialDevice = {
    write: (bytes, baud) => send({ kind: 'write', bytes, baud }),
    listenAt: (baud) => send({ kind: 'listen', baud }),
    hold: (held) => send({ kind: 'hold', held }),
    close() {
      if (child.connected) child.disconnect();
      return exited;
    },
  };

  return new Promise((resolve, reject) => {
    child.on('error', reject);
    void exited.then(() => reject(new Error('the process that opens it ended')));
    child.on('message', (report: RelayReport) => {
      if (report.kind === 'open') {
        void exited.then(() => onEvent({ kind: 'closed' }));
        resolve(device);
      } else if (report.kind === 'failed') {
        reject(new Error(report.reason));
        void device.close();
      } else if (report.kind === 'closed') {
        void device.close();
      } else {
        onEvent(report);
      }
    });
  });
};
