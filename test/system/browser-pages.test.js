// The pages that the command writes, in Chromium, against what their programs did.

import { expect, test } from 'vitest';
import { createProject } from '../../packages/cli/test/helpers.js';
import { env, NAME, open, story } from './pages.js';

async function openStory() {
  const { html, stdout } = await story();
  return { ...(await open(html)), pool: JSON.parse(stdout) };
}

test("the trace shows a pool as its task saw it, and steps back through that pool's growth", async () => {
  const { page, texts, pool } = await openStory();
  const shown = async () => ({
    fills: await texts('.pool.child .box'),
    failed: await texts('.pool.child .count'),
    current: (await texts('.pool.child .pointer')).findIndex((text) => text !== ''),
  });
  expect(await texts('.pool .name')).toEqual(['cycle', 'fill', NAME]);
  expect(await shown()).toEqual({
    fills: pool.blocks.map(({ used, size }) => `${Math.floor((100 * used) / size)}%`),
    failed: pool.blocks.map(({ failed }) => `failed ${failed}`),
    current: 2,
  });
  expect(await texts('.pool.child .list')).toEqual(['large4.88 KiB', 'cleanupsƒ1 waiting']);

  const stages = new Set();
  for (let now = await shown(); now.fills.length > 1; now = await shown()) {
    stages.add(`${now.fills.length}:${now.current}`);
    await (stages.size % 2 === 0 ? page.click('.earlier') : page.keyboard.press('ArrowLeft'));
  }
  expect([...stages]).toEqual(['9:2', '8:1', '7:0', '6:0', '5:0', '4:0', '3:0', '2:0']);
});

test('the trace shows the old generation draining while the new one serves, and then a crash', async () => {
  const { page, texts } = await openStory();
  expect(await texts('.row.worker .reason')).toEqual(['reload', '✕ crashed', 'quit']);
  const [old, crashed, replacement] = await page.locator('.row.worker').all();
  const draining = await old.locator('.draining').boundingBox();
  const middleOf = async (row) => {
    const { y, height } = await row.locator('.bar').boundingBox();
    return [draining.x + draining.width / 2, y + height / 2];
  };
  await page.mouse.click(...(await middleOf(old)));
  expect((await texts('aside h2, aside dd')).slice(0, 3)).toEqual([
    expect.stringMatching(/^worker 0 of generation 1/),
    expect.stringMatching(/^draining/),
    expect.stringContaining(`running ${NAME}`),
  ]);
  expect(await texts('li.future .chip')).toEqual([
    `exitProcess ${NAME}`,
    `cleanup 2 second ${NAME}`,
    `cleanup 1 first ${NAME}`,
  ]);

  await page.mouse.click(...(await middleOf(crashed)));
  expect((await texts('aside dd'))[0]).toMatch(/^serving/);
  expect(await texts('aside .error')).toEqual([
    expect.stringContaining(`worker 0 of generation 2 failed: ${NAME}`),
  ]);
  expect(await crashed.locator('.chip b').allTextContents()).toEqual([
    'initProcess',
    'exitProcess',
    'cleanup 2',
    'cleanup 1',
  ]);
  await page.mouse.click(...(await middleOf(replacement)));
  expect([await texts('aside dd'), await texts('.pool')]).toEqual([['not started yet'], []]);
  expect(await replacement.locator('.succession').count()).toBe(1);

  const [x, y] = await middleOf(old);
  await page.mouse.move(x - 10, y);
  await page.mouse.down();
  await page.mouse.move(x + 10, y);
  await page.mouse.up();
  expect([await texts('.row.generation .phase'), await page.locator('.row.worker').count()]).toEqual([
    ['draining', 'serving'],
    2,
  ]);
  await page.getByText('the whole run').click();
  expect(await page.locator('.row.worker').count()).toBe(3);
});

test('the trace of a program with no master says so', async () => {
  const project = createProject({ 'main.cjs': '' });
  await project.run('trace', 'main.cjs', NAME);
  const { texts } = await open(project.read('cyclepool-trace.html'));
  expect(await texts('code, .empty')).toEqual([
    `main.cjs ${NAME}`,
    expect.stringMatching(/started no master/),
  ]);
});

test("the benchmark's page has the figures that were printed", async () => {
  const project = createProject({
    'tasks.cjs':
      "module.exports = require('cyclepool').defineModule({ name: 'm', tasks: { [process.env.NAME]() {} } });",
  });
  const { stdout } = await project.launch(['bench', 'tasks.cjs', NAME, '--quick', '--workers', '2,3'], {
    env,
  }).ended;
  const { page, texts } = await open(project.read('bench-report.html'));
  const [title, ...lines] = stdout.split('\n');
  expect([title, await texts('h2')]).toEqual([`Task "${NAME}"`, [title]]);
  expect(await texts('th, td')).toEqual(lines.slice(0, 4).flatMap((line) => line.trim().split(/ {2,}/)));
  expect((await texts('p')).slice(0, 2)).toEqual(lines.slice(5, 7));
  expect(await page.locator('svg circle').count()).toBe(3);
});
