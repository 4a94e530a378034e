/** Whether the views that an operator opens slow down as periods pile up. */
import { chromium } from 'playwright-core';
import { findChromium } from '../test/support/chromium.js';
import type { Api, Lab } from '../test/support/servers.js';
import { Store } from './harness/collected.js';
import { type Benchmark, type Figure, inTurn, secondsFor } from './harness/figures.js';
import { withLab } from './harness/with-lab.js';

const METERS = 100_000;
const MONTH_PERIODS = 31 * 96;
const REQUESTS_A_RUN = 5;

/** The requests of a view are sent together, as a browser sends them. */
const VIEWS = {
  'Fleet view': ['/fleet', '/fleet/map', '/series'],
  'Meter list': ['/meters?limit=100'],
  'Meter list, sorted by power': ['/meters?limit=100&sort=power&order=desc'],
  'Meter list, searched': ['/meters?limit=100&search=5432'],
  "One meter's month": ['/meters/10000001', '/series?meter=10000001&last=31d'],
};

/** The first meter has a month, and the others $1 periods each, which end at the last quarter hour. */
const STORE_PERIODS = `
  WITH stored AS (
    INSERT INTO period (meter_key, status, end_at, quality, minutes, import_kwh, export_kwh)
    SELECT key, 0, date_bin('15 min', now(), 'epoch') - back * interval '15 min', 'actual', 15, 0.1 + key % 100 * 0.001, 0.000
    FROM meter, generate_series(CASE WHEN id = '10000001' THEN ${MONTH_PERIODS} ELSE $1::int END - 1, 0, -1) AS back
    RETURNING end_at, import_kwh)
  INSERT INTO group_period (end_at, group_name, minutes, periods, estimated, import_kwh, export_kwh)
  SELECT end_at, 'default', 15, count(*), 0, sum(import_kwh), 0 FROM stored GROUP BY 1`;
/** A row is about as wide as collection leaves it. */
const MARK_READ = `
  UPDATE meter_state SET last_read_at = now(), last_attempt_at = now(), caught_up = true, periods_stored = $1,
    serial = (6500000000 + meter_key)::text, power_w = random() * 5000, import_kwh = meter_key % 977, export_kwh = 0,
    memory = to_json(repeat('x', 400))`;

export default {
  about: 'a head-end with 100,000 meters whose periods were put in by SQL; nothing is collected meanwhile',
  run: (runs) =>
    withLab(async (lab) => {
      const [large, small] = [await headendWith(lab, 20e6), await headendWith(lab, 2e6)];
      const figures = [];
      for (const [name, paths] of Object.entries(VIEWS)) {
        const open = (api: Api) => async () =>
          1000 * (await secondsFor(() => Promise.all(paths.map((path) => api.text('GET', path)))));
        const samples = await inTurn(runs * REQUESTS_A_RUN, { large: open(large), small: open(small) });
        figures.push({
          name: `${name}, 20 million periods`,
          unit: 'ms',
          samples: samples.large,
          baseline: { name: '2 million', samples: samples.small },
          target: { atMost: 200, ratioAtMost: 2 },
        });
      }
      return [...figures, await firstView(large, runs)];
    }),
} satisfies Benchmark;

/** With an empty cache, until the figures show and the map answers a key with the last meter. */
async function firstView({ url }: Api, runs: number): Promise<Figure> {
  const browser = await chromium.launch({ executablePath: findChromium() });
  const samples: number[] = [];
  try {
    while (samples.length < runs) {
      const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
      samples.push(
        await secondsFor(async () => {
          await page.goto(url, { waitUntil: 'commit' });
          await page.getByText(/^100\D?000 of 100\D?000$/).waitFor();
          const map = page.getByRole('region', { name: 'Fleet map' });
          await map.getByRole('application').press('End');
          await map.getByText(`${10_000_000 + METERS}`).waitFor();
        }),
      );
      await page.close();
    }
  } finally {
    await browser.close();
  }
  return {
    name: "The dashboard's first view, usable in Chromium",
    unit: 's',
    samples,
    target: { atMost: 2 },
  };
}

async function headendWith(lab: Lab, periods: number): Promise<Api> {
  const headend = await lab.headend({ args: ['--role', 'api'] });
  const rows = Array.from(
    { length: METERS },
    (_, i) => `${10_000_001 + i},tcp://127.0.0.1:${6521 + (i % 8)}\n`,
  );
  await headend.text('POST', '/meters/import', Buffer.from(`address,endpoint\n${rows.join('')}`));
  const { pool } = new Store(headend);
  try {
    for (const statement of [STORE_PERIODS, MARK_READ]) await pool.query(statement, [periods / METERS]);
    await pool.query('VACUUM ANALYZE');
  } finally {
    await pool.end();
  }
  // Nobody has told the running process of these rows.
  await headend.stop();
  return headend.start();
}
