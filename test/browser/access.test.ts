/** A head-end with tokens and no simulator, and a meter whose every word is markup. */
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Lab, type Server } from '../support/servers.js';
import { csvFile, expectUsable, follow, panel, press, textOf, withBrowser } from './tab.js';

const TOKEN = 'operator+token/with=signs-0123456789';
const VIEW_TOKEN = 'viewer-token-0123456789abcdef';
const MARKUP = '<img src=x onerror=alert`1`>';
const ID = '<b>a/b,c?d#e%41&amp;</b>';

const lab = new Lab();
const open = withBrowser();
let headend: Server;

const meter = createServer((socket) => {
  const block = Buffer.from(`C.1.0(${MARKUP})\r\n1.8.0(000001.500*kWh)\r\n!\r\n\x03`);
  const bcc = block.reduce((sum, byte) => sum ^ byte);
  socket.on('error', () => socket.destroy());
  socket.on('data', (bytes: Buffer) => {
    if (bytes.includes('/?')) socket.write('/ABC5<i>x<i>\r\n');
    else if (bytes[0] === 0x06) socket.write(Buffer.from([0x02, ...block, bcc]));
  });
});

beforeAll(async () => {
  await once(meter.listen(0, '127.0.0.1'), 'listening');
  headend = await lab.headend({ env: { FLAGFLEET_TOKEN: TOKEN, FLAGFLEET_VIEW_TOKEN: VIEW_TOKEN } });
});
afterAll(async () => {
  await lab.close();
  meter.close();
});

async function signIn(page: Page, token: string): Promise<void> {
  await page.getByLabel('Token').fill(token);
  await press(page, 'Sign in');
}

async function signedIn(path: string, token = TOKEN): Promise<Page> {
  const page = await open(headend.url + path, { causes: /status of 401.*\/session$/ });
  await signIn(page, token);
  await textOf(page.getByRole('status', { name: 'Connection' })).toBe('Live');
  return page;
}

test('it asks for the token, refuses a wrong one, keeps the right one out of URLs, and signs out', async () => {
  const page = await open(`${headend.url}/alarms`, { causes: /status of 401.*\/session$/ });
  const urls: string[] = [];
  page.on('request', (request) => urls.push(request.url()));
  page.on('websocket', (socket) => urls.push(socket.url()));
  await signIn(page, 'not-the-token');
  await textOf(page.getByRole('alert')).toContain('refused that token');
  await expectUsable(page);
  await signIn(page, TOKEN);
  await textOf(page.locator('h1')).toBe('Alarms');
  await page.reload();
  await textOf(page.getByRole('status', { name: 'Connection' })).toBe('Live');
  expect(urls.filter((url) => url.includes('0123456789'))).toEqual([]);
  await press(page, 'Settings');
  await press(page, 'Sign out');
  await textOf(page.locator('h1')).toBe('This head-end needs a token');
  expect(await page.evaluate(() => sessionStorage.length + localStorage.length)).toBe(0);
});

test('with no meters and no simulator it says what to do', async () => {
  const page = await signedIn('/');
  await textOf(page.locator('main')).toContain('No meters are registered Go to Meters to add one');
  await textOf(page.getByRole('navigation', { name: 'Views' })).toBe('Fleet Meters Alarms Events');
  await expectUsable(page);
  await page.goto('/lab');
  await textOf(page.locator('main')).toContain('No simulator is attached');
});

test('the view token cannot press what would change something', async () => {
  const page = await signedIn('/meters', VIEW_TOKEN);
  await textOf(page.getByRole('banner')).toContain('View only');
  expect(await page.getByRole('button', { name: 'Add meter' }).isDisabled()).toBe(true);
  expect(await page.getByRole('button', { name: 'Import' }).isDisabled()).toBe(true);
});

test('markup from a file or a meter stays text, and an id of any signs leads to its meter', async () => {
  const page = await signedIn('/meters');
  const { port } = meter.address() as AddressInfo;
  const inventory = ['id,address,endpoint,group', `"${ID}",77,tcp://127.0.0.1:${port},${MARKUP}`];
  const injected = page.locator('main').locator('img, b');
  await press(page, 'Import');
  await page.getByLabel('Inventory file').setInputFiles(csvFile('meters.csv', inventory));
  await press(page.getByRole('dialog'), 'Import');
  await press(page, 'Done');
  await textOf(page.locator('tbody')).toContain(MARKUP);
  expect(await injected.count()).toBe(0);

  await follow(page, ID);
  await page.reload();
  await textOf(page.locator('h1')).toBe(`Meter ${ID}`);
  await textOf(panel(page, 'Registers')).toContain(
    `/ABC5<i>x<i> OBIS Register Value C.1.0 Serial number ${MARKUP}`,
  );
  expect(await injected.count()).toBe(0);

  await press(page, 'Export');
  await page.getByLabel('Format').selectOption('inventory');
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Download')]);
  expect(await readFile(await download.path(), 'utf8')).toContain(`"${ID}"`);
  await page.keyboard.press('Escape');
  await follow(page, MARKUP);
  await textOf(page.locator('.page-about')).toBe('1 matching meter');
});
