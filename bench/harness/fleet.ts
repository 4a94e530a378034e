/** A simulated fleet of households, and a bare client that reads it as fast as it answers. */
import type { Lab } from '../../test/support/servers.js';
import { BareClient, type Turn } from './bare-client.js';

export const FIRST_ADDRESS = 10_000_001;
const GATEWAYS = 4;
const CONNECTIONS = 64;

export interface FleetShape {
  meters: number;
  workers?: number;
  clock?: object;
  line?: object;
}

export async function startHouseholds(lab: Lab, { meters, workers, clock, line }: FleetShape) {
  const group = { count: meters, firstAddress: `${FIRST_ADDRESS}`, load: { model: 'household' }, line };
  const scenario = { clock, gateways: { count: GATEWAYS }, groups: [group] };
  const server = await lab.simulate(scenario, { args: workers ? ['--workers', `${workers}`] : [] });
  return Object.assign(server, {
    pid: server.process.child.pid,
    portOf: (index: number) => server.gatewayPort + (index % GATEWAYS),
  });
}

export interface Peer {
  /** The port of the meter with this index. */
  portOf(index: number): number;
}

/** Holds `sessions` sessions over 64 open connections, going round the meters. Each connection keeps to one gateway. */
export async function readRound(
  peer: Peer,
  { meters, sessions = meters }: { meters: number; sessions?: number },
  turnsOf: (address: number) => Turn[],
): Promise<void> {
  await Promise.all(
    Array.from({ length: CONNECTIONS }, async (_, first) => {
      const client = await BareClient.connect(peer.portOf(first));
      try {
        for (let session = first; session < sessions; session += CONNECTIONS)
          await client.converse(turnsOf(FIRST_ADDRESS + (session % meters)));
      } finally {
        client.close();
      }
    }),
  );
}

export async function converseOnce(port: number, turns: Turn[]): Promise<string[]> {
  const client = await BareClient.connect(port);
  return client.converse(turns).finally(() => client.close());
}
