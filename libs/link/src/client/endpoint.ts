/** Where a meter's line is reached. */
import { InputError, quoted } from '@app/core';

export type Endpoint =
  | { readonly kind: 'tcp' | 'rfc2217'; readonly host: string; readonly port: number }
  | { readonly kind: 'serial'; readonly path: string };

const MAX_LENGTH = 512;
const NETWORK = /^(tcp|rfc2217):\/\/(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})\/?$/i;
const DEVICE = /^(?:\.{0,2}\/|\\\\\.\\|COM\d+$)/i;

/** Reads `tcp://host:port`, `rfc2217://host:port`, or a serial device such as `/dev/ttyUSB0` or `COM3`. */
export function parseEndpoint(text: string): Endpoint {
  const trimmed = text.trim();
  if (trimmed.length <= MAX_LENGTH && !/\p{Cc}/u.test(trimmed)) {
    if (DEVICE.test(trimmed)) return { kind: 'serial', path: trimmed };
    const [, scheme = '', ipv6, name, digits] = NETWORK.exec(trimmed) ?? [];
    const host = (ipv6 ?? name)?.toLowerCase();
    const port = Number(digits);
    if (host !== undefined && port >= 1 && port <= 65_535)
      return { kind: scheme.toLowerCase() === 'tcp' ? 'tcp' : 'rfc2217', host, port };
  }
  throw new InputError(
    'bad-endpoint',
    `${quoted(text)} is not an endpoint; use tcp://host:port, rfc2217://host:port (ports 1 to 65535) or a serial device such as /dev/ttyUSB0`,
  );
}

/** The one spelling of an endpoint, so that equal endpoints compare equal. */
export function formatEndpoint(endpoint: Endpoint): string {
  if (endpoint.kind === 'serial') return endpoint.path;
  const host = endpoint.host.includes(':') ? `[${endpoint.host}]` : endpoint.host;
  return `${endpoint.kind}://${host}:${endpoint.port}`;
}
