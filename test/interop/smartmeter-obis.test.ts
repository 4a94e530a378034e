/** npm's smartmeter-obis, a client that we did not write, reads simulated meters. */
import { join } from 'node:path';
import { init, type ObisMeasurement } from 'smartmeter-obis';
import { afterEach, expect, it } from 'vitest';
import { Lab } from '../support/servers.js';
import { ptyPair, ptyToPort } from '../support/socat.js';

const lab = new Lab();
afterEach(() => lab.close());

type Readout = Record<string, ObisMeasurement>;

/** 240 V at 10 A for one day is 57.6 kWh, which the chip's whole counts meet within 3 Wh. */
function scenario(line: object, gateways: object = { count: 1 }) {
  const load = { constant: { volts: 240, amps: 10, powerFactor: 1 } };
  return {
    clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '1d' },
    gateways,
    groups: [
      {
        name: 'homes',
        count: 3,
        firstAddress: '10000001',
        load,
        line: { optionSelectTimeout: '1m', ...line },
      },
    ],
  };
}

/** Any error that the client reports, even about a single line, fails the read. */
async function read(device: string, address: string): Promise<Readout> {
  let stop = () => Promise.resolve();
  const readout = new Promise<Readout>((resolve, reject) => {
    const transport = init(
      {
        protocol: 'D0Protocol',
        protocolD0DeviceAddress: address,
        protocolD0WakeupCharacters: 40,
        transport: 'SerialRequestResponseTransport',
        transportSerialPort: device,
        obisFallbackMedium: 1,
      },
      (error: Error | null, result) => (error ? reject(error) : resolve(result)),
    );
    stop = () => new Promise((done) => setImmediate(() => transport.stop(done)));
    transport.process();
  });
  return readout.finally(() => stop());
}

function expectDayOfLoad(readout: Readout, address: string): void {
  const [energy] = readout['1-0:1.8.0']?.values ?? [];
  expect(energy?.unit).toBe('kWh');
  expect(Math.abs(Math.round(Number(energy?.value) * 1000) - 57_600)).toBeLessThanOrEqual(3);
  expect(readout['1-0:0.0.0']?.rawValue).toBe(address);
}

it.each([
  ['mode C', {}, '10000002'],
  ['mode C with standard timing', { timing: 'standard' }, '10000003'],
  // This client hangs if the whole readout comes in one read with the identification, as it may with instant timing.
  ['mode A with standard timing', { mode: 'A', timing: 'standard' }, '10000002'],
  ['mode B with standard timing', { mode: 'B', timing: 'standard' }, '10000002'],
  ['mode C without an address', {}, ''],
])('reads %s through a pty that leads to a TCP gateway', async (_, line, address) => {
  const { gatewayPort } = await lab.simulate(scenario(line));
  const device = join(await lab.folder(), 'meter');
  await ptyToPort(device, gatewayPort);
  expectDayOfLoad(await read(device, address), address || '10000001');
});

it('reads a gateway that sits on a serial device', async () => {
  const folder = await lab.folder();
  const [meterEnd, readerEnd] = [join(folder, 'meter'), join(folder, 'reader')];
  await ptyPair(meterEnd, readerEnd);
  await lab.simulate(scenario({ timing: 'standard' }, { devices: [meterEnd] }));
  expectDayOfLoad(await read(readerEnd, '10000002'), '10000002');
});
