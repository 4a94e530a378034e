/** Starts a gateway: one TCP port or serial device, with many addressed meters behind it. */
import { printable } from '@app/core';
import { wallNow } from './alarm.js';
import { Bus } from './bus.js';
import type { LineContext } from './line.js';
import { startSerialGateway } from './serial/serial-gateway.js';
import { startTcpGateway } from './tcp-gateway.js';
import type { Gateway, GatewayOptions } from './types.js';

/** A peer must not be able to fill the log. */
const WARNING_INTERVAL_MS = 60_000;

export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const { listen, settings, meters, warn = (message: string) => process.emitWarning(message) } = options;
  let name = 'device' in listen ? printable(listen.device) : `port ${listen.port}`;
  const warnedMs = new Map<string, number>();
  const context: LineContext = {
    meters,
    settings,
    bus: settings.bus === 'half-duplex' ? new Bus() : undefined,
    warn(kind, message) {
      if (wallNow() < (warnedMs.get(kind) ?? 0) + WARNING_INTERVAL_MS) return;
      warnedMs.set(kind, wallNow());
      warn(`gateway on ${name}: ${message}`);
    },
  };
  if ('device' in listen) return startSerialGateway(listen.device, context);
  const gateway = await startTcpGateway(listen.host, listen.port, context);
  name = `port ${gateway.port}`;
  return gateway;
}
