/** A gateway on a TCP port. Each connection is a line of its own to the same meters. */
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { devNull } from 'node:os';
import { codeOf, FlagfleetError, InputError, messageOf, quoted } from '@app/core';
import type { LineContext } from './line.js';
import { TcpConnection } from './tcp-connection.js';
import type { Gateway } from './types.js';

/** Thousands of readers may connect in the same instant. The kernel caps this at net.core.somaxconn. */
const BACKLOG = 4096;
const KEEP_ALIVE_MS = 60_000;
const FILES_ADVICE =
  'raise the limit (such as with "ulimit -n 65536"), or use fewer gateways and connections';

export async function startTcpGateway(host: string, port: number, context: LineContext): Promise<Gateway> {
  const connections = new Set<TcpConnection>();
  const server = createServer(
    { noDelay: true, allowHalfOpen: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS },
    (socket) => {
      // A reader that vanishes is routine, and the close event follows.
      socket.on('error', () => undefined);
      if (context.meters.refusing()) {
        socket.resetAndDestroy();
        return;
      }
      if (outOfFiles())
        context.warn('files', `out of file descriptors, so connections are dropped; ${FILES_ADVICE}`);
      const connection = new TcpConnection(socket, context);
      connections.add(connection);
      socket.on('close', () => connections.delete(connection));
    },
  );
  server.maxConnections = context.settings.maxConnections;
  server.on('drop', () => {
    context.warn('full', `dropped a connection beyond gateways.maxConnections (${server.maxConnections})`);
  });

  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  } catch (error) {
    throw listenError(error, host, port);
  }
  server.on('error', (error) => {
    context.warn(
      'accept',
      `could not take a connection: ${isOutOfFiles(error) ? FILES_ADVICE : error.message}`,
    );
  });

  const bound = server.address();
  return {
    port: typeof bound === 'object' && bound ? bound.port : port,
    get connections() {
      return connections.size;
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const connection of connections) connection.destroy();
        connections.clear();
      }),
  };
}

/** Node drops connections without a word once descriptors run out, so the gateway looks for itself. */
function outOfFiles(): boolean {
  try {
    closeSync(openSync(devNull, 'r'));
    return false;
  } catch (error) {
    return isOutOfFiles(error);
  }
}

function isOutOfFiles(error: unknown): boolean {
  return codeOf(error) === 'EMFILE' || codeOf(error) === 'ENFILE';
}

function listenError(cause: unknown, host: string, port: number): FlagfleetError {
  const fail = (code: string, message: string) => new InputError(code, message, { cause });
  if (isOutOfFiles(cause)) {
    return fail('too-many-files', `out of file descriptors at gateway port ${port}; ${FILES_ADVICE}`);
  }
  switch (codeOf(cause)) {
    case 'EADDRINUSE':
      return fail(
        'port-in-use',
        port === 0
          ? 'no port is free for a gateway; widen net.ipv4.ip_local_port_range, or give the first of a row with --gateway-port'
          : `gateway port ${port} is in use; stop what uses it, or choose another with --gateway-port`,
      );
    case 'EACCES':
      return fail(
        'port-forbidden',
        `gateway port ${port} needs privileges; choose one from 1024 up with --gateway-port`,
      );
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return fail('bad-host', `${quoted(host)} is not an address of this machine; check --host`);
    default:
      return new FlagfleetError(
        'listen-failed',
        `gateway port ${port} could not be opened: ${messageOf(cause)}`,
        {
          cause,
        },
      );
  }
}
