/** The reader against the simulated meter over TCP: its periods must equal the meter's own truth, to the Wh. */
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { HOUR_MS, Zone } from '@app/core';
import {
  dialectSchema,
  gatewaySettingsShape,
  LINE_FAULT_SHAPES,
  type LineFault,
  type LineFaultKind,
  lineSettingsSchema,
  openMeter,
  type ProfilePeriod,
} from '@app/flag';
import { anyLife, anyMeter } from '../../../meter/src/testing/arbitraries.js';
import { Bench } from '../../../meter/src/testing/bench.js';
import { type Gateway, startGateway } from '../gateway/index.js';
import { MeterLink } from './meter-link.js';

let bench: Bench;
let line = {};
/** For the next session only. */
const faults: LineFault[] = [];
let fired = 0;
let gateway: Gateway;
let link: MeterLink;

beforeAll(async () => {
  const open = () => ({
    device: openMeter({
      application: bench.flag,
      line: lineSettingsSchema.parse({ optionSelectTimeout: '1m', ...line }),
      faults: faults.splice(0),
      faultKey: 7,
      onFired: () => fired++,
    }),
    ended: () => undefined,
  });
  gateway = await startGateway({
    listen: { host: '127.0.0.1', port: 0 },
    settings: z.object(gatewaySettingsShape).parse({}),
    meters: { count: 1, open, pushers: () => [], refusing: () => false },
  });
  link = new MeterLink({ kind: 'tcp', host: '127.0.0.1', port: gateway.port });
});

afterAll(async () => {
  await link.close();
  await gateway.close();
});

function target(zone = 'UTC', dialect: z.input<typeof dialectSchema> = {}) {
  const patient = dialectSchema.parse({ timeoutMs: 60_000, ...dialect });
  return { address: '10000001', password: '00000000', zone: Zone.of(zone), dialect: patient };
}

function inWh(periods: ProfilePeriod[]) {
  return periods.map(({ endMs, values }) => [endMs, ...values.map(({ value }) => Number(`${value}e3`))]);
}

function truth(fromMs = -Infinity, toMs = Infinity) {
  return [...bench.meter.periods(fromMs, toMs, bench.nowMs)]
    .filter(({ departed }) => !departed)
    .map(({ endMs, importWh, exportWh }) => [endMs, importWh, exportWh]);
}

describe('periods equal the truth, whatever befell the meter and whatever the range', () => {
  it.each([
    ['energy', ['1.29.0', '2.29.0']],
    ['power', ['1.5.0', '2.5.0']],
    ['registers', ['1.8.0', '2.8.0']],
  ] as const)('from channels of %s', async (kind, channels) => {
    const hours = fc.option(fc.integer({ min: -2, max: 10 }), { nil: undefined });
    const property = fc.asyncProperty(
      anyMeter,
      anyLife,
      hours,
      hours,
      async (options, life, from, length) => {
        const profile = { ...options.settings?.profile, channels: [...channels] };
        bench = new Bench({ ...options, settings: { ...options.settings, profile } });
        const hourMs = Math.floor(bench.nowMs / HOUR_MS) * HOUR_MS;
        for (const { pauseMs, happen } of life) {
          bench.nowMs += pauseMs;
          // Readings cannot tell the energy of a period in which the registers were lost or cleared.
          if (kind !== 'registers' || !/damagedCopies|\)1=2/.test(fc.stringify(happen))) happen(bench);
        }
        fc.pre(bench.wait('3h').flag.portState() === 'on');
        const fromMs = from === undefined ? undefined : hourMs + from * HOUR_MS;
        const toMs = length === undefined ? undefined : (fromMs ?? hourMs) + Math.abs(length) * HOUR_MS;
        const periods = await link.program(target(options.zone), (session) =>
          session.profile({ fromMs, toMs }),
        );
        expect(inWh(periods)).toEqual(truth(fromMs, toMs));
      },
    );
    await fc.assert(property, { seed: 6521, numRuns: Number(process.env.RUNS ?? 100) });
  });
});

it.each(['vdew', 'plain'] as const)(
  'sets the clock in the %s form, and finds that in the logbook',
  async (clockForm) => {
    bench = new Bench({ zone: 'Europe/Berlin', start: '2026-07-01T10:00:00Z' }).wait('1h');
    const rightMs = Date.parse('2026-07-02T11:07:00Z');
    const entries = await link.program(target('Europe/Berlin', { clockForm }), async (session) => {
      await session.setClock(() => rightMs);
      return session.logbook();
    });
    expect([bench.read('0.9.2'), bench.read('0.9.1')]).toEqual(['0.9.2(1260702)', '0.9.1(1130700)']);
    expect(entries.find(({ events }) => events.includes('clock-set'))?.timeMs).toBe(bench.nowMs);
  },
);

it.each(['A', 'B', 'C'])('reads a profile in partial blocks in mode %s', async (mode) => {
  bench = new Bench().wait('6h');
  line = { mode };
  const periods = await link.program(target('UTC', { profileCommand: 'R6' }), (session) => session.profile());
  expect([periods.length, inWh(periods)]).toEqual([24, truth()]);
});

describe('line faults', () => {
  function strike(kind: LineFaultKind, parameters: object): void {
    bench = new Bench().wait('2h');
    fired = 0;
    faults.push({ kind, ...z.object(LINE_FAULT_SHAPES[kind]).parse(parameters) } as LineFault);
  }
  const profile = async (dialect = {}) =>
    inWh(await link.program(target('UTC', dialect), (session) => session.profile()));

  it.each([
    ['echo', {}],
    ['noise', {}],
    ['parity', {}],
    ['fragment', {}],
    ['drip', { gap: '1ms' }],
    ['latency', { delay: '5ms', jitter: '5ms' }],
    ['nak', { times: 3 }],
    ['bad-bcc', { times: 3 }],
    ['corrupt', { times: 3 }],
  ] as const)('%s is overcome within the session', async (kind, parameters) => {
    strike(kind, parameters);
    expect([await profile(), fired]).toEqual([truth(), 1]);
  });

  it.each([
    ['bad-bcc', 'bad-check'],
    ['corrupt', 'bad-check'],
    ['disconnect', 'disconnected'],
    ['nak', 'password-nak'],
    ['error-reply', 'error-reply'],
    ['wrong-password', 'password-refused'],
    ['silent', 'no-reply'],
  ] as const)('%s fails as %s, and the next session is sound', async (kind, code) => {
    strike(kind, {});
    await expect(profile(kind === 'silent' ? { timeoutMs: 500 } : {})).rejects.toMatchObject({ code });
    expect(await profile()).toEqual(truth());
  });
});
