import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { HOUR_MS, Zone } from '@app/core';
import { DEFAULT_DIALECT, findValue } from '@app/flag';
import { MeterLink, parseEndpoint } from '@app/link';
import { draftEvent } from '@app/scenario';
import { createLogger } from '@app/server';
import { Fleet } from '../fleet/fleet.js';
import { ProfileLibrary } from '../loads/profile-library.js';
import { ScenarioSource } from '../scenario-source.js';
import { openFleet } from '../state/open-fleet.js';

async function startFleet(): Promise<Fleet> {
  const source = ScenarioSource.of({
    clock: { start: '2026-03-10T00:00:00Z', speed: 0 },
    groups: [{ count: 4, load: { constant: { volts: 240, amps: 10 } } }],
  });
  const library = new ProfileLibrary(() => undefined);
  const options = {
    workers: 2,
    host: '127.0.0.1',
    gatewayPort: 0,
    library,
    logger: createLogger('test', 'silent'),
  };
  const fleet = new Fleet(await openFleet(source, library, undefined), { ...options, folder: undefined });
  onTestFinished(() => fleet.close());
  await fleet.pool.start();
  await fleet.startClock(false);
  return fleet;
}

async function importKWhAt(port: number | undefined): Promise<number> {
  const link = new MeterLink(parseEndpoint(`tcp://127.0.0.1:${port ?? 0}`));
  const target = { address: '10000001', zone: Zone.of('UTC'), dialect: DEFAULT_DIALECT };
  const { values } = await link.readout(target).finally(() => link.close());
  return Number(findValue(values, '1.8.0')?.value);
}

describe('a worker that dies', () => {
  it('comes back on the same ports with its meters, and with the changes made meanwhile', async () => {
    const fleet = await startFleet();
    const [port] = fleet.pool.ports;
    // CAL_IA at half of 16384 halves the 2.4 kW from here on.
    await fleet.changeClock({ advanceMs: HOUR_MS });
    await fleet.ask(0, 'console', ']8=+8192\r');
    await fleet.changeClock({ advanceMs: HOUR_MS });
    expect(await importKWhAt(port)).toBeCloseTo(3.6, 2);

    const dying = fleet.pool.workers[0]?.terminate();
    await fleet.change((plan, nowMs) => draftEvent(plan, { kind: 'outage', for: '30m' }, nowMs));
    await fleet.changeClock({ advanceMs: HOUR_MS });
    await dying;
    await vi.waitFor(() => expect(fleet.pool.restarts).toBe(1), 60_000);
    fleet.pool.checkHealth();
    // The setting was never saved to EEPROM, so the outage takes it, and the last half hour is at 2.4 kW.
    expect(await importKWhAt(port)).toBeCloseTo(3.6 + 1.2, 2);
  });
});
