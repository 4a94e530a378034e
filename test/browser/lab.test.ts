/** A tester's day in the Lab, and then every view of the troubled fleet, light, dark and narrow. */
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Lab } from '../support/servers.js';
import { STEADY, heldFleet } from './held-fleet.js';
import { PHONE, csvFile, expectUsable, follow, panel, press, stat, textOf, withBrowser } from './tab.js';

const lab = new Lab();
const open = withBrowser();
let fleet: Awaited<ReturnType<typeof heldFleet>>;
let url: string;

beforeAll(async () => {
  const groups = [{ name: 'homes', count: 6, load: STEADY }];
  fleet = await heldFleet(lab, { groups });
  url = fleet.headend.url;
});
afterAll(() => lab.close());

async function advance(page: Page, by: string): Promise<void> {
  await press(page, 'Advance');
  await page.getByRole('dialog').getByLabel('By').fill(by);
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

test('an injected outage raises an alarm on an open page, and shows in the curve and the logbook', async () => {
  const watcher = await open(`${url}/alarms?state=all&kind=outage`);
  await textOf(watcher.locator('main')).toContain('No alarms');
  const page = await open(`${url}/lab`);
  const form = panel(page, 'Inject an event');
  await form.getByLabel('Addresses').fill('10000002');
  await press(form, 'Inject event');
  await textOf(panel(page, 'Field events')).toContain(
    'Outage Active 10000002 2026-03-10 13:00 2026-03-10 14:00 1',
  );
  await advance(page, '2h');

  await textOf(watcher.getByRole('table')).toMatch(
    /Outage 10000002 homes 2026-03-10 13:00:\d\d 2026-03-10 14:00:\d\d/,
  );
  await follow(watcher, '10000002');
  await textOf(panel(watcher, 'Load curve').locator('.legend')).toContain('Outage');
  await textOf(panel(watcher, 'Events')).toMatch(/Power restored.*Power failed/);
  await watcher.goto('/events?kind=power-failed');
  await textOf(watcher.locator('tbody')).toMatch(/^2026-03-10 13:00:\d\d 10000002 homes Power failed [^-]*$/);
});

test('a fault leaves a byte trace and a finding in the audit, until it is cleared', async () => {
  const page = await open(`${url}/lab?meter=10000003`);
  const form = panel(page, 'Inject a fault');
  await form.getByLabel('For').fill('');
  await press(form, 'Inject fault');
  await textOf(form).toContain('Bad BCC injected for 10000003.');
  await advance(page, '1h');

  await page.goto('/meters/10000003');
  const attempts = panel(page, 'Recent attempts');
  await attempts.getByText('Byte trace', { exact: true }).first().click();
  await textOf(attempts).toContain('/?10000003!<CR><LF>');
  await textOf(panel(page, 'Load curve').locator('.legend')).toContain('Gap');
  await expectUsable(page);
  await follow(page, 'Open in Lab');
  await follow(page, 'Audit');
  // Four periods of two channels.
  await textOf(stat(page, 'Missing')).toBe('8 rows');
  const curves = panel(page, /^Truth over stored data/);
  await textOf(curves.locator('.legend')).toContain('Truth');
  await curves.getByRole('application').press('End');
  await textOf(curves).toMatch(/15:45 – 16:00 Europe\/Berlin · no value · truth: import 2\.(39|40)\d kW/);
  await expectUsable(page);

  await follow(page, 'Faults and events');
  await press(page, /^Clear Bad BCC/);
  await textOf(panel(page, 'Line faults')).toContain('No faults');
  await advance(page, '1h');
  await follow(page, 'Audit');
  await textOf(page.locator('main')).toContain('All that is due is stored exactly.');
});

test('a load file is previewed, read again with an option, and given to a meter', async () => {
  const page = await open(`${url}/lab/loads?meter=10000004`);
  const hours = Array.from(
    { length: 24 },
    (_, hour) => `2026-03-03T${String(hour).padStart(2, '0')}:00:00Z,1.5`,
  );
  await page
    .getByLabel('File', { exact: true })
    .setInputFiles(csvFile('flat.csv', ['start,import kWh', ...hours]));
  const preview = panel(page, 'How it was understood');
  await textOf(preview).toContain('Import 36.000 kWh');
  await expectUsable(page);
  await page.getByLabel('unit', { exact: true }).selectOption('Wh');
  await press(page, 'Read again');
  await textOf(preview).toContain('Import 0.036 kWh');
  await page.getByLabel('unit', { exact: true }).selectOption('');
  await press(page, 'Read again');
  await textOf(preview).toContain('Import 36.000 kWh');
  await press(page, 'Use this load');
  await textOf(page.locator('main')).toContain('It is the load of 10000004 from');
  await advance(page, '1h');
  await page.goto('/meters/10000004');
  await textOf(stat(page, 'Power')).toMatch(/^1\.(499|50[01]) kW$/);
});

test('a bad file or field is refused with its cause', async () => {
  const page = await open(`${url}/lab/loads`, {
    causes: /status of 4\d\d.*\/lab\/(profiles|events|meters\/999)/,
  });
  await page.getByLabel('File', { exact: true }).setInputFiles(csvFile('empty.csv', []));
  await textOf(page.getByRole('alert')).toMatch(/empty/);
  await follow(page, 'Faults and events');
  const form = panel(page, 'Inject an event');
  await form.getByLabel('For').fill('a while');
  await press(form, 'Inject event');
  await textOf(form.getByRole('alert')).toMatch(/for: .*duration/i);
  await page.goto('/lab/bench?meter=999');
  await textOf(page.locator('main')).toContain('No simulated meter has this address');
});

test('the bench has a working LCD, push button, console and tap on the line', async () => {
  const page = await open(`${url}/lab/bench?meter=10000005`);
  await textOf(page.locator('.lcd')).toBe('kWh imported');
  await press(page, 'Push button');
  await textOf(page.locator('.lcd')).toBe('time');
  const command = page.getByLabel('Command');
  await command.fill('M2');
  await command.press('Enter');
  await page.getByRole('img', { name: /^LCD: 2 +50\.0\d$/ }).waitFor();
  await command.fill('I');
  await command.press('Enter');
  await textOf(page.getByRole('log')).toMatch(/^>M2 .*>I TSC 71M6521FE/);
  await command.press('ArrowUp');
  await command.press('ArrowUp');
  expect(await command.inputValue()).toBe('M2');
  await press(page, 'Tap the line');
  await press(page, 'Read now');
  await textOf(panel(page, 'Line')).toMatch(/→ meter \/\?10000005!<CR><LF>.*← meter \/TSC5/);
  await press(page, 'Stop');
  await expect
    .poll(async () => (await fleet.simulator.fetch('GET', '/meters/10000005/trace')).status, {
      timeout: 60_000,
    })
    .toBe(404);
});

test('the clock runs at the chosen speed, and pauses', async () => {
  const page = await open(`${url}/lab`);
  await press(page, '60×');
  await textOf(page.getByRole('timer')).toContain('Simulated, 60×');
  expect(await fleet.simulator.json('GET', '/clock')).toMatchObject({ speed: 60 });
  await press(page, 'Paused');
  await textOf(page.getByRole('timer')).toContain('Simulated, paused');
});

test.each([
  ['light', {}],
  ['dark', { colorScheme: 'dark' as const }],
  ['narrow', PHONE],
])('every view has its own URL and no serious axe finding: %s', async (_, options) => {
  const page = await open(url, options);
  const views = {
    '/': 'Fleet',
    '/meters': 'Meters',
    '/meters/10000002': 'Meter 10000002',
    '/alarms?state=all': 'Alarms',
    '/events': 'Events',
    '/lab': 'Lab',
    '/lab/loads': 'Lab',
    '/lab/audit': 'Lab',
    '/lab/bench': 'Lab',
    '/nowhere': 'Not found',
  };
  for (const [path, title] of Object.entries(views)) {
    await page.goto(path);
    await textOf(page.locator('h1')).toBe(title);
    await expectUsable(page);
  }
});

test('while the simulator is down the Lab says so, and the other views go on', async () => {
  await fleet.simulator.stop();
  const page = await open(`${url}/lab`, { causes: /status of 50[23].*\/lab\// });
  await textOf(page.getByRole('alert')).toContain('Could not load the simulator');
  await follow(page, 'Fleet');
  await textOf(stat(page, 'Meters read')).toBe('6 of 6');
});
