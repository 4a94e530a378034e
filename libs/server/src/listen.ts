/** Where a server may listen, and what to tell the user when it cannot. */
import { createServer, isIPv6 } from 'node:net';
import { InputError, codeOf, quoted } from '@app/core';
import { type Access, hostnameOf, isLoopback } from './access.js';

export interface ListenOptions {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
  readonly access: Access;
  /** The option to name when the port is taken. */
  readonly portOption?: string;
}

/** Fails as `startServer` would. Call it before slow work, such as starting a database. */
export async function checkListenable(options: ListenOptions): Promise<void> {
  checkAccess(options);
  await new Promise((resolve, reject) => {
    const probe = createServer((socket) => socket.destroy());
    probe.once('error', (error) => reject(explainListenError(error, options)));
    probe.listen(options.port, options.host, () => probe.close(resolve));
  });
}

export function checkAccess({ host, access: { token, viewToken, allowedHosts } }: ListenOptions): void {
  if (!token && !isLoopback(host))
    throw new InputError(
      'token-needed',
      `--host ${quoted(host)} can be reached from other machines; set FLAGFLEET_TOKEN, or use 127.0.0.1`,
    );
  if (viewToken && (!token || token === viewToken))
    throw new InputError('token-needed', 'FLAGFLEET_VIEW_TOKEN needs a different FLAGFLEET_TOKEN beside it');
  if (/[^ -~]/.test(`${token ?? ''}${viewToken ?? ''}`))
    throw new InputError('bad-token', 'a token travels in an HTTP header, so use only printable ASCII in it');
  const badName = allowedHosts?.find((name) => hostnameOf(name) === undefined);
  if (badName !== undefined)
    throw new InputError(
      'bad-host',
      `--allowed-host ${quoted(badName)}: expected a name such as amr.example.org`,
    );
}

export function explainListenError(
  error: Error,
  { host, port, portOption = '--port' }: ListenOptions,
): Error {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return new InputError(
        'port-in-use',
        port === 0
          ? `no port is free; widen net.ipv4.ip_local_port_range, or name one with ${portOption}`
          : `port ${port} is in use; stop what uses it, or choose another with ${portOption}`,
      );
    case 'EACCES':
      return new InputError(
        'port-refused',
        `this user may not listen on port ${port}; choose one above 1023 with ${portOption}`,
      );
    case 'EADDRNOTAVAIL':
    case 'EAFNOSUPPORT':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return new InputError('bad-host', `--host ${quoted(host)} is not an address of this machine`);
    default:
      return error;
  }
}

/** The address at which this machine reaches a server bound to `host`. */
export function localUrl(host: string, port: number): string {
  if (host === '0.0.0.0' || host === '::') return `http://127.0.0.1:${port}`;
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
