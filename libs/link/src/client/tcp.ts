/** A meter's bytes over raw TCP, as a fixed-rate bridge or a simulator carries them. */
import { connect } from 'node:net';
import { codeOf, formatDuration, messageOf } from '@app/core';
import { FlagError } from '@app/flag';
import { type Endpoint, formatEndpoint } from './endpoint.js';
import type { OpenOptions, Transport, TransportListener } from './transport.js';

export type NetworkEndpoint = Exclude<Endpoint, { kind: 'serial' }>;

const NO_FILES =
  'this process has run out of file descriptors. Raise "ulimit -n", or run fewer sessions at once';
const NO_HOST = 'the host name is not known. Check its spelling and the DNS';
const NO_ROUTE = 'there is no route to the host. Check the address and the network';
const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused. Check the port, and that the gateway or simulator is running',
  ECONNRESET: 'the connection was reset. The gateway may be busy; try again',
  ENOTFOUND: NO_HOST,
  EAI_AGAIN: NO_HOST,
  EHOSTUNREACH: NO_ROUTE,
  ENETUNREACH: NO_ROUTE,
  EMFILE: NO_FILES,
  ENFILE: NO_FILES,
  EADDRNOTAVAIL: 'no local port is free. Widen net.ipv4.ip_local_port_range, or run fewer sessions at once',
};
const KEEP_ALIVE_MS = 60_000;
/** All sockets read into this one buffer. Node would otherwise allocate 64 KiB for each short answer. */
const INBOX = Buffer.allocUnsafe(64 * 1024);

export function openTcp(
  endpoint: NetworkEndpoint,
  listener: TransportListener,
  { timeoutMs, signal }: OpenOptions,
): Promise<Transport> {
  const { host, port } = endpoint;
  const socket = connect({
    host,
    port,
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: KEEP_ALIVE_MS,
    onread: {
      buffer: INBOX,
      callback(length) {
        const bytes = Buffer.allocUnsafe(length);
        INBOX.copy(bytes, 0, 0, length);
        listener.data(bytes);
        return true;
      },
    },
  });
  let outbox: Buffer | undefined;
  const flush = () => {
    if (outbox) socket.write(outbox);
    outbox = undefined;
  };
  const transport: Transport = {
    write(bytes) {
      // A break and the next session's request then leave in one segment.
      if (!outbox) process.nextTick(flush);
      outbox = outbox ? Buffer.concat([outbox, bytes]) : bytes;
    },
    configure: () => Promise.resolve(),
    close() {
      flush();
      // Our few bytes are with the system by now, which sends them before it closes.
      socket.destroy();
      return Promise.resolve();
    },
  };
  return new Promise((resolve, reject) => {
    const settle = () => {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    };
    const fail = (reason: string, cause?: unknown) => {
      settle();
      socket.destroy();
      reject(cannotConnect(endpoint, reason, cause));
    };
    const abort = () => fail('the link was closed');
    const timer = setTimeout(
      () => fail(`no answer within ${formatDuration(timeoutMs)}. Check the address and any firewall`),
      timeoutMs,
    );
    signal.addEventListener('abort', abort);
    socket.on('error', (error) => fail(CAUSES[codeOf(error) ?? ''] ?? messageOf(error), error));
    socket.once('connect', () => {
      settle();
      socket.once('close', () => listener.closed());
      resolve(transport);
    });
  });
}

export function cannotConnect(endpoint: Endpoint, reason: string, cause?: unknown): FlagError {
  return new FlagError('connect-failed', `cannot open ${formatEndpoint(endpoint)}: ${reason}`, { cause });
}
