/** Chromium, and pages that note whatever a user should never meet. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type Axe from 'axe-core';
import { type Browser, type BrowserContextOptions, type Locator, type Page, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { findChromium } from '../support/chromium.js';

/** It only ends a hang. */
const PATIENCE_MS = 60_000;
const AXE_SOURCE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true };

interface TabOptions extends BrowserContextOptions {
  /** Chromium logs each request that is refused or unanswered. A test that causes some names them here. */
  causes?: RegExp;
}

/** Runs Chromium for one test file. A test fails if its page logs an error or asks another host for anything. */
export function withBrowser(): (url: string, options?: TabOptions) => Promise<Page> {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium() });
  });
  afterAll(() => browser.close());
  return async (url, { causes, ...options } = {}) => {
    const { origin, host } = new URL(url);
    const context = await browser.newContext({
      baseURL: origin,
      viewport: { width: 1440, height: 900 },
      reducedMotion: 'reduce',
      ...options,
    });
    context.setDefaultTimeout(PATIENCE_MS);
    const page = await context.newPage();
    const problems: string[] = [];
    const checkHost = (address: string) =>
      new URL(address).host !== host && problems.push(`asked for ${address}`);
    page.on('request', (request) => checkHost(request.url().replace(/^blob:/, '')));
    page.on('websocket', (socket) => checkHost(socket.url()));
    page.on('pageerror', (error) => problems.push(String(error)));
    page.on('console', (message) => {
      const text = `${message.text()} at ${message.location().url}`;
      if (message.type() === 'error' && !causes?.test(text)) problems.push(text);
    });
    onTestFinished(async () => {
      await context.close();
      expect(problems).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

/** Expects something of an element's text, sooner or later. White space counts as one space. */
export function textOf(locator: Locator) {
  const read = async () => (await locator.allInnerTexts()).join(' ').replace(/\s+/g, ' ').trim();
  return expect.poll(read, { timeout: PATIENCE_MS, interval: 100 });
}

export function panel(page: Page, name: string | RegExp): Locator {
  return page.getByRole('region', { name, exact: true });
}

export function stat(page: Page, label: string): Locator {
  return page
    .locator('.stat')
    .filter({ has: page.locator('dt').getByText(label, { exact: true }) })
    .locator('.stat-figure');
}

export function press(within: Page | Locator, name: string | RegExp): Promise<void> {
  return within.getByRole('button', { name, exact: true }).click();
}

export function follow(within: Page | Locator, name: string | RegExp): Promise<void> {
  return within.getByRole('link', { name, exact: true }).first().click();
}

export function csvFile(name: string, lines: string[]) {
  return { name, mimeType: 'text/csv', buffer: Buffer.from(lines.join('\r\n')) };
}

/** Once it has loaded, the page has no serious axe finding and does not scroll sideways. */
export async function expectUsable(page: Page): Promise<void> {
  await page.locator('h1').waitFor();
  await page.locator('[aria-busy=true]').first().waitFor({ state: 'detached' });
  // A script element would be refused by the page's content security policy.
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(AXE_SOURCE);
  const findings = await page.evaluate(async () => {
    const { axe } = window as unknown as { axe: typeof Axe };
    const { violations } = await axe.run({ resultTypes: ['violations'], preload: false });
    const { scrollWidth, clientWidth } = document.documentElement;
    return violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary = '' }) => `${id}: ${html} ${failureSummary}`),
      )
      .concat(scrollWidth > clientWidth ? [`${scrollWidth} pixels wide in a window of ${clientWidth}`] : []);
  });
  expect(findings, page.url()).toEqual([]);
}
