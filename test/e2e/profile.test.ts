import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, describe, expect, it } from 'vitest';
import { type Lines, bytesOf, every, kilo } from '../../libs/load/src/testing/files.js';
import { runCli } from '../support/cli.js';
import { Lab, waitFor } from '../support/servers.js';

const lab = new Lab();
afterEach(() => lab.close());

async function saved(file: Lines): Promise<string> {
  const path = join(await lab.folder(), 'usage.csv');
  await writeFile(path, bytesOf(file));
  return path;
}

describe('flagfleet profile', () => {
  const hours = [
    'Time;Import kWh;Export kWh',
    every(60, 24, (t, i) => (i === 5 ? [] : `${t.dotted} ${t.hm};1,5;0,5`)),
  ];

  it('shows how a file was understood, with a plot', async () => {
    const { code, stdout } = await runCli(['profile', await saved(hours), '--zone', 'Europe/Berlin']);
    expect(code).toBe(0);
    for (const part of [
      'semicolons, decimal comma',
      'Import kWh: import, unit kWh, energy, step 1h',
      'Europe/Berlin (as given)',
      '2025-06-16T22:00:00Z to 2025-06-17T22:00:00Z',
      '2025-06-17T03:00:00Z to 2025-06-17T04:00:00Z (like-day)',
      '36 kWh, peak 1.5 kW',
      '1.5 kW │███',
    ])
      expect(stdout).toContain(part);
  });

  it('takes overrides, and prints one JSON value', async () => {
    const flags = [
      '--json',
      '--gaps',
      'zero',
      '--import-column',
      '2',
      '--import-column',
      'Export kWh',
      '--export-column',
      'none',
    ];
    const { stdout } = await runCli(['profile', await saved(hours), ...flags]);
    expect(JSON.parse(stdout)).toMatchObject({
      importKWh: '46',
      exportKWh: '0',
      start: '2025-06-17T00:00:00Z',
    });
  });

  it('has a flag for every option of a scenario', async () => {
    const { flagOf, profileOptionsSchema } = await import('@app/load');
    const flags = (await runCli(['profile', '--help'])).stdout.match(/(?<=^ {2})--[\w-]+(?= <)/gm);
    expect(flags?.sort()).toEqual(Object.keys(profileOptionsSchema.shape).map(flagOf).sort());
  });

  it('exits with 2 and names the cause', async () => {
    const list = await saved(['1', '2', '1']);
    for (const [args, cause] of [
      [[list], 'give --step'],
      [[list, '--unit', 'hp'], '--unit: expected one of'],
      [[`${list}.gone`], 'there is no such file'],
    ] as const)
      expect(await runCli(['profile', ...args, '--json'])).toMatchObject({
        code: 2,
        stdout: '',
        stderr: expect.stringContaining(cause) as string,
      });
  });
});

it("brings a file's energy to the head-end's stored periods within 0.01 % or 3 Wh", async () => {
  const uneven = (i: number, most: number) => 20 + ((i * 7919) % most);
  const sum = (count: number, of: (i: number) => number) =>
    Array.from({ length: count }, (_, i) => of(i)).reduce((a, b) => a + b);
  const from = '2026-03-09T00:00';
  const loads = [
    {
      file: [
        'Time,Import kWh,Export kWh',
        every(15, 96, (t, i) => `${t.at},${kilo(uneven(i, 900))},${kilo(i % 3 ? uneven(i, 311) : 0)}`, from),
      ],
      wh: [sum(96, (i) => uneven(i, 900)), sum(96, (i) => (i % 3 ? uneven(i, 311) : 0))],
    },
    {
      // Of another year, and so looped.
      file: [
        'Time,W,var,Voltage',
        every(1, 1440, (t, i) => `${t.at},${uneven(i, 9001)},${i % 700},${225 + (i % 11)}`),
      ],
      wh: [sum(1440, (i) => uneven(i, 9001)) / 60, 0],
    },
    {
      file: [
        'Time,Import kWh,Export kWh',
        every(60, 24, (t, i) => `${t.at},${i % 2 ? '8,0.001' : '0.002,6'}`, from),
      ],
      wh: [12 * 8002, 12 * 6001],
    },
    {
      file: ['Time,Net W', every(1 / 6, 8640, (t, i) => `${t.ms / 1000},${i % 2 ? -900 : 2700}`, from)],
      wh: [12 * 2700, 12 * 900],
    },
  ];
  const groups = await Promise.all(loads.map(async ({ file }) => ({ load: { file: await saved(file) } })));
  const up = await lab.up({ clock: { start: '2026-03-10T00:00:00Z', speed: 0, history: '1d' }, groups });
  for (const [i, { wh }] of loads.entries()) {
    const items = await waitFor('a day of periods to be stored', async () => {
      const path = `/meters/${10_000_001 + i}/intervals?limit=1000`;
      const page = await up.json<{ items: { obis: string; value: string }[] }>('GET', path);
      return page.items.length === 2 * 96 && page.items;
    });
    for (const [channel, obis] of ['1.29.0', '2.29.0'].entries()) {
      const storedWh = items
        .filter((item) => item.obis === obis)
        .reduce((total, { value }) => total + 1000 * Number(value), 0);
      const fileWh = wh[channel] ?? NaN;
      expect(Math.abs(storedWh - fileWh), `${obis} of file ${i + 1}`).toBeLessThanOrEqual(
        Math.max(3, fileWh / 10_000),
      );
    }
  }
});
