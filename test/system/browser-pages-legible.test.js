// Both pages can be read in a narrow window and a wide one, in both themes.

import { describe, expect, test } from 'vitest';
import { lineChart } from '../../packages/cli/dist/report/chart.js';
import { formatSize, formatTime } from '../../packages/cli/dist/report/format.js';
import { htmlPage, htmlRow } from '../../packages/cli/dist/report/html.js';
import { createProject, fixture } from '../../packages/cli/test/helpers.js';
import { inRepository } from '../helpers.js';
import { inspect, LEGIBLE } from './legibility.js';
import { env, NAME, open, story, traceOnce, WIDTHS } from './pages.js';

const example = traceOnce(inRepository('examples/dist/lifecycle/program.js'));
const crowd = traceOnce(fixture('failures.js'), 'crowd');
let report;

async function bench() {
  const project = createProject({
    'tasks.cjs':
      "module.exports = require('cyclepool').defineModule({ name: 'm', tasks: { [process.env.NAME]() {} } });",
  });
  await project.launch(['bench', 'tasks.cjs', NAME, '--quick', '--workers', '2,3'], { env }).ended;
  return project.read('bench-report.html');
}

function speedUps(counts, level, isLogarithmic) {
  const line = (name, heightOf, isDashed) => ({
    name,
    points: counts.map((n) => [n, heightOf(n)]),
    isDashed,
  });
  return lineChart(
    'Speed-up over one worker (higher is better)',
    [line('measured', (n) => n ** 0.8), line('ideal', (n) => n, true), line('no threads', () => level, true)],
    { name: 'Workers', format: String },
    { format: (value) => `${value}×`, isLogarithmic },
  );
}

/** What other machines and the project's own benchmarks give. */
function rarities() {
  const sizes = Array.from({ length: 8 }, (_, i) => 1024 * 4 ** i);
  const names = ['cyclepool, borrow', 'cyclepool, run', 'Piscina, transfer', 'Piscina, clone'];
  const head = ['', 'Median', 'Spread', 'The first row is', '', 'Target'];
  const cells = [names[2], '20.7 ms', '±12.5%', '1234× faster', 'collections: 12.0', '2× faster: MISSED'];
  return htmlPage(
    [
      speedUps([1], 1.02),
      speedUps([1, 2], 123_456.7),
      speedUps([1, 2, 4], 350, true),
      speedUps([1, 2, 4, 8, 16, 32, 64, 128, 130], 0.000_123_4),
      lineChart(
        'Time to write and return an array (lower is better)',
        names.map((name, i) => ({
          name,
          points: sizes.map((size) => [size, 2e4 * (i + 1) + size / (4 - i)]),
        })),
        { name: 'Result size', format: formatSize, isLogarithmic: true },
        { format: formatTime, isLogarithmic: true },
      ),
      `<table class="comparison">${htmlRow('th', head)}${htmlRow('td', cells, true)}</table>`,
    ],
    ['A remark.'],
  );
}

describe.each(WIDTHS.flatMap((width) => ['light', 'dark'].map((theme) => [width, theme])))(
  'at %i pixels, %s',
  (width, theme) => {
    const openHere = async (html) => (await open(html, { width, height: 800, colorScheme: theme })).page;
    async function expectLegible(page) {
      const { lineCount, ...found } = await inspect(page);
      expect(lineCount).toBeGreaterThan(20);
      expect(found).toEqual({ ...LEGIBLE, theme });
    }

    test.each([
      ['the example', example],
      ['long names', story],
      ['a dozen workers and a failed reload', crowd],
    ])('a trace of %s: whole, at a failure, and zoomed all the way in', async (_, make) => {
      const page = await openHere((await make()).html);
      await expectLegible(page);
      await page.locator('nav button', { hasText: '✕' }).first().click();
      await expectLegible(page);
      for (let i = 0; i < 20; i++) await page.keyboard.press('+');
      await expectLegible(page);
    });

    test("the benchmark's page", async () => {
      report ??= bench();
      await expectLegible(await openHere(await report));
    });

    test('charts with one point, many points and far levels, and a comparison', async () => {
      await expectLegible(await openHere(rarities()));
    });
  },
);

test('a trace is laid out again when its window shrinks', async () => {
  const { page } = await open((await example()).html, { width: 1280 });
  const ticks = page.locator('.axis span');
  const before = await ticks.count();
  await page.setViewportSize({ width: 320, height: 800 });
  await expect.poll(() => ticks.count(), { timeout: 10_000 }).toBeLessThan(before);
  expect(await inspect(page)).toMatchObject(LEGIBLE);
});

test.each([
  [5000, '5000×'],
  [0.002, '0.002×'],
])('a level at %d is drawn with its value, and does not flatten the curve', async (level, label) => {
  const { page, texts } = await open(htmlPage([speedUps([1, 2, 4], level)], []), { width: 400 });
  const [first, , last] = await Promise.all(
    (await page.locator('circle').all()).map((dot) => dot.boundingBox()),
  );
  expect(first.y - last.y).toBeGreaterThan(100);
  expect(await texts('svg text')).toContain(label);
});
