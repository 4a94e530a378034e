/** Who may talk to a server. The same rules judge HTTP requests and WebSocket upgrades. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { quoted } from '@app/core';
import { ProblemError } from './problem.js';

export interface Access {
  /** Needed for all but /health and the static pages. Without it, everyone on loopback is an operator. */
  readonly token?: string | undefined;
  /** A second token that only views. */
  readonly viewToken?: string | undefined;
  /** Names, beside loopback and the server's own address, by which it is reached. */
  readonly allowedHosts?: readonly string[] | undefined;
}

export type Role = 'operator' | 'viewer';

export class AccessRules {
  private readonly names: ReadonlySet<string | undefined>;
  private readonly roles: [Buffer, Role][] = [];

  constructor(
    access: Access,
    private readonly boundHost: string,
  ) {
    this.names = new Set(access.allowedHosts?.map(hostnameOf).filter(Boolean));
    if (access.token) this.roles.push([digest(access.token), 'operator']);
    if (access.viewToken) this.roles.push([digest(access.viewToken), 'viewer']);
  }

  /** Refuses what another site's page makes a browser send, directly or through a rebound DNS name. */
  checkSource(request: IncomingMessage): void {
    const { host = '', origin } = request.headers;
    if (!this.isOurName(hostnameOf(host), request))
      throw new ProblemError(
        403,
        'foreign-host',
        `this server is not reached as ${quoted(host)}; if it should be, add that name with --allowed-host`,
      );
    if (origin === undefined ? isEmbeddedElsewhere(request) : !this.isOurOrigin(origin, host))
      throw new ProblemError(403, 'foreign-origin', 'pages of other sites may not call this server');
  }

  /** The role that the request's token gives. */
  identify(request: IncomingMessage): Role {
    if (this.roles.length === 0) return 'operator';
    const offered = offeredTokens(request).map(digest);
    const match = this.roles.find(([known]) => offered.some((token) => timingSafeEqual(token, known)));
    if (match) return match[1];
    throw offered.length === 0
      ? new ProblemError(401, 'token-needed', 'send the token in the header "Authorization: Bearer TOKEN"')
      : new ProblemError(401, 'wrong-token', 'this is not the token that the server was started with');
  }

  private isOurName(name: string | undefined, request: IncomingMessage): boolean {
    if (name === undefined) return false;
    const ownAddress = request.socket.localAddress?.replace(/^::ffff:/, '') ?? '';
    const isOwn = name === hostnameOf(ownAddress) || name === hostnameOf(this.boundHost);
    return isOwn || isLoopback(name) || this.names.has(name);
  }

  /** Another port on this machine is another site. A proxy may rewrite Host, so an allowed name will do. */
  private isOurOrigin(origin: string, host: string): boolean {
    const page = URL.parse(origin);
    const server = URL.parse(`${page?.protocol ?? ''}//${host}`);
    if (!page || !server || !/^https?:$/.test(page.protocol)) return false;
    if (page.host === server.host) return true;
    if (!isLoopback(page.hostname)) return this.names.has(page.hostname);
    return isLoopback(server.hostname) && page.port === server.port;
  }
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostnameOf(host) ?? '');
}

/** The name in `name`, `name:port` or a bare IPv6 address, as a URL spells it. */
export function hostnameOf(host: string): string | undefined {
  if (/[\s/@\\?#*]/.test(host)) return undefined;
  return (URL.parse(`http://${host}`) ?? URL.parse(`http://[${host}]`))?.hostname;
}

/** An image or script tag sends no Origin, but browsers still say where it stands. Following a link is fine. */
function isEmbeddedElsewhere({ headers }: IncomingMessage): boolean {
  return (
    /^(cross|same)-site$/.test(headers['sec-fetch-site'] ?? '') && headers['sec-fetch-dest'] !== 'document'
  );
}

/** A browser cannot set headers on a WebSocket: it offers the token, or `bearer.` and its base64url, as a subprotocol. */
function offeredTokens({ headers }: IncomingMessage): string[] {
  const bearer = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  if (bearer !== undefined) return [bearer];
  const protocols = headers['sec-websocket-protocol']?.split(',', 8).map((name) => name.trim()) ?? [];
  return protocols.flatMap((name) => {
    const wrapped = /^bearer\.(.+)$/i.exec(name)?.[1];
    return wrapped === undefined ? [name] : [name, wrapped, Buffer.from(wrapped, 'base64url').toString()];
  });
}

function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}
