// Makes the command's pages, and opens them in Chromium.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { createProject, fixture } from '../../packages/cli/test/helpers.js';
import { tempFolder } from '../helpers.js';
import { launchChromium } from './chromium.js';

export const NAME = `</script><!--<img src=x onerror="document.title='broken'"><b id=injected>&amp; $& 😀`;
export const env = { ...process.env, NAME };
export const WIDTHS = [400, 1280];
let browser;

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** The test fails if the page throws, asks for any other file, or has made markup of a name. */
export async function open(html, { width = 1400, height = 900, colorScheme = 'light' } = {}) {
  const path = join(tempFolder(), 'page.html');
  writeFileSync(path, html);
  const page = await browser.newPage({ viewport: { width, height }, colorScheme });
  const mishaps = [];
  page.on('pageerror', (error) => mishaps.push(error));
  page.on('request', (request) => request.isNavigationRequest() || mishaps.push(request.url()));
  onTestFinished(async () => {
    const injected = await page.locator('img, #injected').count();
    await page.close();
    expect([mishaps, injected]).toEqual([[], 0]);
  });
  await page.goto(pathToFileURL(path).href);
  return { page, texts: (selector) => page.locator(selector).allTextContents() };
}

/** Gives a function that traces the program when it is first called. */
export function traceOnce(...args) {
  let result;
  const run = async () => {
    const project = createProject();
    const { code, stdout, stderr } = await project.launch(['trace', ...args], { env }).ended;
    expect(code, stderr).toBe(0);
    return { html: project.read('cyclepool-trace.html'), trace: project.trace(), stdout };
  };
  return () => (result ??= run());
}

export const story = traceOnce(fixture('story.js'));
