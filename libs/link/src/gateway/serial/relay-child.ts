/** The child process of relay.ts: it holds one serial device for as long as its parent is connected. */
import { messageOf } from '@app/core';
import { openDevice } from './device.js';
import type { RelayOrder, RelayReport } from './relay.js';

const [path = '', baud] = process.argv.slice(2);
const report = (message: RelayReport) => {
  if (process.connected) process.send?.(message);
};

// Ctrl-C reaches the whole process group, but the parent decides when the device closes.
process.on('SIGINT', () => undefined);
// Exiting in the ordinary way would wait for a drain that a stuck device never finishes.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

try {
  const device = await openDevice(path, Number(baud), report);
  process.on('message', (order: RelayOrder) => {
    if (order.kind === 'write') device.write(order.bytes, order.baud);
    else if (order.kind === 'listen') device.listenAt(order.baud);
    else device.hold(order.held);
  });
  report({ kind: 'open' });
} catch (error) {
  report({ kind: 'failed', reason: messageOf(error) });
}
