// Finding one's way through a trace, by pointer and by keyboard.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fixture } from '../../packages/cli/test/helpers.js';
import { open, story, WIDTHS } from './pages.js';

/** Runs in the page. Whether the middle of its first line is in the window, with nothing over it. */
function isInSight(node) {
  const { left, top, width, height } = node.getBoundingClientRect();
  return node.contains(document.elementFromPoint(left + width / 2, top + Math.min(height / 2, 8)));
}

describe.each(WIDTHS)('at %i pixels', (width) => {
  async function openStory() {
    const { html, trace } = await story();
    const { page, texts } = await open(html, { width, height: 600 });
    const numbers = async (selector) => (await texts(selector)).map((text) => Number(/[\d.]+/.exec(text)));
    return {
      page,
      texts,
      workers: trace.lanes.filter(({ kind }) => kind === 'worker'),
      time: async () => (await numbers('aside h2 small'))[0],
      focused: () => page.evaluate(() => document.activeElement.textContent.slice(0, 100)),
      /** From the times of the axis to pixels, and the pixels that a millisecond takes. */
      async axis() {
        const times = await numbers('.axis span');
        const places = await page
          .locator('.axis span')
          .evaluateAll((ticks) =>
            ticks.map((tick) => tick.getBoundingClientRect()[tick.matches('.left') ? 'right' : 'left']),
          );
        const scale = (places.at(-1) - places[0]) / (times.at(-1) - times[0]);
        return { scale, toPixel: (time) => places[0] + (time - times[0]) * scale };
      },
    };
  }

  test("each step's name begins or ends where the step began", async () => {
    const { page, workers, axis } = await openStory();
    const { toPixel } = await axis();
    for (const [i, { steps }] of workers.entries()) {
      const chips = await page.locator('.row.worker').nth(i).locator('.chip').all();
      const named = steps.filter(({ kind }) => kind !== 'load');
      expect(chips).toHaveLength(named.length);
      for (const [j, { start }] of named.entries()) {
        const box = await chips[j].boundingBox();
        const distances = [box.x, box.x + box.width].map((edge) => Math.abs(edge - toPixel(start)));
        expect(Math.min(...distances)).toBeLessThan(2);
      }
    }
  });

  test('a click on a lane shows the panel, and leaves the lane in sight', async () => {
    const { page } = await openStory();
    for (const label of await page.locator('button.label').all()) {
      await label.click();
      expect(await page.locator('aside h2').evaluate(isInSight)).toBe(true);
      expect(await label.evaluate(isInSight)).toBe(true);
    }
  });

  test('the button of a crash selects its lane at that moment, before its exit hooks, and says where it was', async () => {
    const { page, texts, workers, time } = await openStory();
    await page.locator('nav button', { hasText: '✕' }).click();
    expect(await texts('aside h2')).toEqual([expect.stringMatching(/^worker 0 of generation 2/)]);
    expect(await texts('.row.chosen .reason')).toEqual(['✕ crashed']);
    expect(await page.locator('.row.chosen .label').evaluate(isInSight)).toBe(true);

    const [error] = await texts('aside .error');
    const date = Number(/^At ([\d.]+) ms/.exec(error)[1]);
    expect(date).toBe(await time());
    expect(date).toBeLessThan(workers[1].steps.find(({ kind }) => kind === 'exitProcess').start + 0.01);
    const file = fixture('story.js');
    const line = readFileSync(file, 'utf8').split('new Error(NAME)')[0].split('\n').length;
    expect(await texts('.thrown, .flag.failure')).toEqual([
      `✕ Error at story.js:${line}`,
      `Error at ${file}:${line}`,
    ]);
  });

  test('Tab reaches each button in sight, while the panel is open', async () => {
    const { page } = await openStory();
    await page.locator('button.label').first().press('Enter');
    await page.locator('nav button').first().focus();
    for (const button of await page.locator('button:visible').all()) {
      if (await page.locator('aside:focus').count()) await page.keyboard.press('Tab');
      const text = await button.textContent();
      expect(await button.evaluate((node) => node === document.activeElement), text).toBe(true);
      expect(await button.evaluate(isInSight), text).toBe(true);
      await page.keyboard.press('Tab');
    }
  });

  test('the focus stays on a button that redraws itself, also at the last step', async () => {
    const { page, focused, time } = await openStory();
    await page.locator('.earlier').focus();
    for (let before; before !== (await time()); await page.keyboard.press('Enter')) {
      before = await time();
      expect(await focused()).toBe('◂ earlier');
    }
    expect([await focused(), await page.locator('.earlier').isDisabled()]).toEqual(['◂ earlier', true]);
    for (const [selector, key] of [
      ['li .chip', 'Enter'],
      ['li .chip', 'ArrowLeft'],
      ['.row.worker .chip', '+'],
      ['.row.worker .label', '-'],
    ]) {
      const button = page.locator(selector).first();
      await button.press('Enter');
      await page.keyboard.press(key);
      expect(await button.evaluate((node) => node === document.activeElement), selector).toBe(true);
    }
  });

  test('keys zoom in, out and to the whole run', async () => {
    const { page, axis } = await openStory();
    const whole = (await axis()).scale;
    for (const [key, factor] of [
      ['+', 2],
      ['=', 4],
      ['+', 8],
      ['-', 4],
      ['0', 1],
      ['-', 1],
    ]) {
      await page.keyboard.press(key);
      expect((await axis()).scale / whole, key).toBeCloseTo(factor, 1);
    }
  });

  test('the view follows the chosen moment', async () => {
    const { page, time, axis } = await openStory();
    await page.locator('nav button', { hasText: 'quit of' }).click();
    await page.locator('.row.worker .label').last().click();
    const ticks = await page.locator('.axis').textContent();
    const moves = [
      () => page.locator('li .chip').first().click(),
      ...Array(5).fill(() => page.keyboard.press('ArrowRight')),
      ...Array(5).fill(() => page.keyboard.press('Shift+ArrowLeft')),
    ];
    for (const [i, move] of moves.entries()) {
      await move();
      const cursor = await page.locator('.cursor').boundingBox();
      const { toPixel, scale } = await axis();
      // The panel rounds the time to a hundredth of a millisecond.
      expect(Math.abs(cursor?.x - toPixel(await time()))).toBeLessThan(2 + scale / 100);
      if (i === 0) expect(await page.locator('.axis').textContent()).not.toBe(ticks);
    }
  });

  test('the arrows reach any lane at any time', async () => {
    const { page, texts, time, focused } = await openStory();
    await page.locator('.row.worker .label').first().press('Enter');
    const before = await time();
    await page.keyboard.press('Shift+ArrowRight');
    const after = await time();
    expect(after).toBeGreaterThan(before);
    await page.keyboard.press('ArrowDown');
    expect([await focused(), await texts('.chosen .label'), await time()]).toEqual([
      'generation 2',
      ['generation 2'],
      after,
    ]);
  });
});

test('in a narrow window the panel can be put away, and the focus goes back to the lane', async () => {
  const { page } = await open((await story()).html, { width: 400, height: 600 });
  const label = page.locator('.row.generation .label').first();
  for (const close of [() => page.keyboard.press('Enter'), () => page.keyboard.press('Escape')]) {
    await label.click();
    await page.locator('.close').focus({ timeout: 10_000 });
    await close();
    expect(await page.locator('aside h2').evaluate(isInSight)).toBe(false);
    expect(await label.evaluate((node) => node === document.activeElement)).toBe(true);
  }
});
