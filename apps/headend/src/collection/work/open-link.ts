/** Makes the link to an endpoint, if it is one that this head-end may use. */
import { FlagfleetError, quoted } from '@app/core';
import { MeterLink, parseEndpoint } from '@app/link';
import type { Context } from '../options.js';

export function openLink(
  endpoint: string,
  { serialDevices, settings }: Pick<Context, 'serialDevices' | 'settings'>,
  beforeConnect?: () => Promise<void>,
): MeterLink {
  const parsed = parseEndpoint(endpoint);
  if (parsed.kind === 'serial' && !serialDevices.includes(parsed.path))
    throw new FlagfleetError(
      'serial-not-allowed',
      `${quoted(parsed.path)} is not among this process's serial devices; name it with --serial-device`,
    );
  return new MeterLink(parsed, {
    connectTimeoutMs: settings.connectTimeoutMs,
    keepTrace: true,
    beforeConnect,
  });
}
