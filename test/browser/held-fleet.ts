/** A simulator with its clock held, and a head-end of its own process that has read all of it. */
import { type Lab, waitFor } from '../support/servers.js';

/** 2.4 kW: 0.6 kWh a period, and 57.6 kWh in the day of history. */
export const STEADY = { constant: { volts: 240, amps: 10, powerFactor: 1 } };

export async function heldFleet(lab: Lab, scenario: { groups: { count: number }[] }) {
  const clock = { start: '2026-03-10T12:00:30Z', speed: 0, history: '1d', zone: 'Europe/Berlin' };
  const simulator = await lab.simulate({ clock, ...scenario }, { args: ['--workers', '1'] });
  const headend = await lab.headend({ env: { SIMULATOR_URL: simulator.url } });
  const count = scenario.groups.reduce((sum, group) => sum + group.count, 0);
  await waitFor('every meter to be read', async () => {
    const { metersCaughtUp } = await headend.json<{ metersCaughtUp: number }>('GET', '/fleet');
    return metersCaughtUp === count;
  });
  return { simulator, headend };
}
