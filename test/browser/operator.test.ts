/** An operator's day: the fleet, finding and reading meters, exports, and a head-end that restarts. */
import { readFile } from 'node:fs/promises';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Lab } from '../support/servers.js';
import { STEADY, heldFleet } from './held-fleet.js';
import { csvFile, expectUsable, follow, panel, press, stat, textOf, withBrowser } from './tab.js';

const lab = new Lab();
const open = withBrowser();
let fleet: Awaited<ReturnType<typeof heldFleet>>;
let url: string;

beforeAll(async () => {
  const groups = [
    { name: 'homes', count: 240, load: STEADY },
    { name: 'shops', count: 10, firstAddress: '20000001', load: STEADY },
  ];
  fleet = await heldFleet(lab, { groups });
  url = fleet.headend.url;
});
afterAll(() => lab.close());

const rows = (page: Page) => page.getByRole('table', { name: 'Meters' }).getByRole('link');

test('the fleet view shows what 250 meters of 2.4 kW add up to', async () => {
  const page = await open(url);
  await textOf(stat(page, 'Meters read')).toBe('250 of 250');
  await textOf(stat(page, 'Import now')).toMatch(/^(599\.\d|600\.\d) kW$/);
  // It is 13:00 in Berlin, and 13 h of 600 kW are 7.8 MWh.
  await textOf(stat(page, 'Energy today')).toBe('7.800 MWh');
  await textOf(stat(page, 'Completeness')).toBe('100 %');
  await textOf(page.getByRole('timer')).toBe('2026-03-10 13:00:30 Europe/Berlin Simulated, paused');
  const power = panel(page, 'Fleet power');
  await power.getByRole('application').press('End');
  await textOf(power).toMatch(
    /2026-03-10 12:45 – 13:00 Europe\/Berlin · import (599|600|601)\.\d+ kW, export 0\.000 kW · 250 meters/,
  );
});

test('the keyboard alone leads from the map to a meter', async () => {
  const page = await open(url);
  const map = panel(page, 'Fleet map');
  await map.getByRole('application').press('End');
  await textOf(map).toContain('20000010 · shops · OK');
  await page.keyboard.press('Enter');
  await textOf(page.locator('h1')).toBe('Meter 20000010');
  expect(await page.title()).toBe('Meter 20000010 · Flagfleet');
});

test('a meter is found by search, and read now', async () => {
  const page = await open(url);
  await follow(page, 'Meters');
  await page.getByLabel('Search').fill('0000237');
  await textOf(rows(page)).toBe('10000237');
  await follow(page, '10000237');
  await textOf(stat(page, 'Import')).toMatch(/^57\.(59[7-9]|60[0-3]) kWh$/);
  const attempts = panel(page, 'Recent attempts').getByRole('listitem');
  await attempts.first().waitFor();
  const before = await attempts.count();
  await press(page, 'Read now');
  await textOf(page.locator('main')).toContain('Read at 2026-03-10 13:00:30 Europe/Berlin');
  await attempts.nth(before).waitFor();
  await page.goBack();
  await textOf(rows(page)).toBe('10000237');
});

test('the table holds only the rows in sight, and its filter and order are in the URL', async () => {
  const page = await open(`${url}/meters`);
  await rows(page).first().waitFor();
  await page.getByRole('group', { name: 'Meter rows' }).press('End');
  await textOf(rows(page).last()).toBe('20000010');
  expect(await rows(page).count()).toBeLessThan(50);
  await page.getByLabel('Group', { exact: true }).selectOption('homes');
  await press(page, 'Meter');
  await page.reload();
  await textOf(rows(page).first()).toBe('10000240');
  await textOf(page.locator('.page-about')).toBe('240 matching meters');
});

test('a drag zooms the curve, which follows the window and the chosen zone', async () => {
  const page = await open(`${url}/meters/10000001?from=2026-03-10T00:00:00Z&to=2026-03-10T12:00:00Z`);
  const curve = panel(page, 'Load curve');
  const area = curve.locator('.u-over');
  const { x = 0, y = 0, width = 0 } = (await area.boundingBox()) ?? {};
  await page.mouse.move(x + width / 4, y + 50);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + 50, { steps: 4 });
  await page.mouse.up();
  await page.waitForURL(/from=2026-03-10T03:00:00Z&to=2026-03-10T06:00:00Z/);
  await press(page, 'Settings');
  await page.getByLabel('Time zone').selectOption('utc');
  await page.reload();
  await curve.getByRole('application').press('Home');
  await textOf(curve).toContain('2026-03-10 03:00 – 03:15 UTC · import 2.');
  await page.setViewportSize({ width: 1900, height: 900 });
  await page.waitForFunction(
    (former) => (document.querySelector('.u-over')?.clientWidth ?? 0) > former + 200,
    width,
  );
});

test('the export of a selection holds its meters and days, and no others', async () => {
  const page = await open(`${url}/meters`);
  await page.getByLabel('Select 10000002').check();
  await page.getByLabel('Select 10000005').check();
  await press(page, 'Export');
  await page.getByLabel('First day').fill('2026-03-10');
  await expectUsable(page);
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Download')]);
  const [heading, ...lines] = (await readFile(await download.path(), 'utf8')).trim().split(/\r?\n/);
  expect(heading).toBe('meter,obis,start,end,value,unit,quality');
  // Two meters, two channels, and the 52 periods from Berlin's midnight to 13:00.
  expect(lines).toHaveLength(2 * 2 * 52);
  expect(lines[0]).toMatch(/^10000002,1\.29\.0,2026-03-09T23:00:00Z,2026-03-09T23:15:00Z,/);
  expect(new Set(lines.map((line) => line.slice(0, 8)))).toEqual(new Set(['10000002', '10000005']));
});

test('a group is read out of turn, with its progress', async () => {
  const page = await open(`${url}/meters?group=shops`);
  await press(page, 'Read');
  await press(page, 'Start');
  await textOf(page.getByRole('dialog')).toContain('Finished. 10 of 10 read, 0 failed.');
  await page.keyboard.press('Escape');
  await textOf(page.locator(':focus')).toBe('Read');
});

test('a meter is added after a test of its connection, and retired', async () => {
  // A meter is in service under one id at a time.
  await fleet.headend.text('DELETE', '/meters/10000001');
  const page = await open(`${url}/meters`);
  await press(page, 'Add meter');
  const dialog = page.getByRole('dialog');
  await dialog.getByLabel('Address').fill('10000001');
  await dialog.getByLabel('Endpoint').fill(`tcp://127.0.0.1:${fleet.simulator.gatewayPort}`);
  await dialog.getByLabel('Id', { exact: true }).fill('second look');
  await dialog.getByLabel('Password').fill('11111111');
  await press(dialog, 'Test connection');
  await textOf(dialog).toContain('The test failed. The meter refused the password.');
  await expectUsable(page);
  await dialog.getByLabel('Password').fill('00000000');
  await press(dialog, 'Test connection');
  await textOf(dialog).toContain('The password was accepted.');
  await press(dialog, 'Add');
  await textOf(page.locator('h1')).toBe('Meter second look');
  await press(page, 'Retire');
  await press(dialog, 'Retire');
  await textOf(page.locator('.page-about')).toContain('Retired');
  await fleet.headend.text('PATCH', '/meters/10000001', { retired: false });
});

test('an inventory with a bad row names its line, and a good one is shown before it is imported', async () => {
  const page = await open(`${url}/meters`, { causes: /status of 400.*meters\/import/ });
  const good = ['address;endpoint;group', `00000042;tcp://127.0.0.1:${fleet.simulator.gatewayPort};imported`];
  await press(page, 'Import');
  const dialog = page.getByRole('dialog');
  await dialog
    .getByLabel('Inventory file')
    .setInputFiles(csvFile('meters.csv', [...good, '43;tcp://;imported']));
  await textOf(dialog.getByRole('alert')).toMatch(/line 3/i);
  await dialog.getByLabel('Inventory file').setInputFiles(csvFile('meters.csv', good));
  await textOf(dialog).toContain('Importing it gives: 1 added');
  expect((await fleet.headend.fetch('GET', '/meters/00000042')).status).toBe(404);
  await press(dialog, 'Import');
  await press(dialog, 'Done');
  await textOf(rows(page).first()).toBe('00000042');
  await fleet.headend.text('DELETE', '/meters/00000042');
});

test('over a restart of the head-end the page says that it is stale, and then catches up', async () => {
  const page = await open(`${url}/meters/10000001`, {
    causes: /net::ERR_|WebSocket connection|status of 503/,
  });
  await textOf(stat(page, 'Periods stored')).toBe('96');
  await textOf(page.getByRole('status', { name: 'Connection' })).toBe('Live');
  await fleet.headend.stop();
  await textOf(page.getByRole('banner')).toContain('This data is stale.');
  await textOf(stat(page, 'Periods stored')).toBe('96');
  await expectUsable(page);
  await fleet.simulator.text('PATCH', '/clock', { advance: '1h' });
  await fleet.headend.start();
  await textOf(stat(page, 'Periods stored')).toBe('100');
  await textOf(page.getByRole('banner')).not.toContain('stale');
  await textOf(panel(page, 'Energy by day and hour').getByRole('row').last()).toMatch(/ 33\.60$/);
});
