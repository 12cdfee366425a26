import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixture, start } from './helpers.js';

/** What nginx 1.31.5 did with the modules a and b and one worker: start, reload, a killed worker, quit. */
const nginx = readFileSync(fixture('nginx-lifecycle.txt'), 'utf8').trim().split('\n');

/** Threads are not forks: cleanups from initModule run only in the master, after that generation's workers. */
function withOurDifferences(lines) {
  const kept = lines.filter((line) => !/^worker.*from init_module/.test(line));
  const oldCycle = kept.filter((line) => /^master gen1 cleanup/.test(line));
  const rest = kept.filter((line) => !oldCycle.includes(line));
  return rest.toSpliced(rest.indexOf('-- worker killed'), 0, ...oldCycle);
}

test("start, reload, a killed worker and quit go in nginx's order", async () => {
  const { master, note, lines, terminate, event } = await start({ killTimeout: 1000 });
  note('-- HUP');
  await master.reload();
  note('-- worker killed');
  await terminate();
  await event('worker-ready', 3);
  note('-- QUIT');
  await master.quit();
  expect(lines(/^(master|worker|--)/)).toEqual(withOurDifferences(nginx));
});

test('each async cleanup finishes before the next step', async () => {
  const { master, lines } = await start({ config: { cleanupTime: 5 } });
  await master.quit();
  const expected = [...nginx.slice(0, 4), ...withOurDifferences(nginx).slice(-8)].map((line) =>
    line.replace('gen2', 'gen1'),
  );
  expect(lines()).toEqual(
    expected.flatMap((line) =>
      line.includes('cleanup') ? [line, line.replace(/ (\w)$/, ' done $1')] : line,
    ),
  );
});

test('events tell the same story, with time, generation and slot', async () => {
  const began = performance.timeOrigin + performance.now();
  const { master, events } = await start();
  await master.reload();
  await master.quit();
  const boot = (n) => [
    `generation-start ${n}`,
    `worker-start ${n} 0`,
    `worker-ready ${n} 0`,
    `generation-ready ${n}`,
  ];
  expect(
    events.map(({ type, generation, slot, reason }) => [type, generation, slot, reason].join(' ').trim()),
  ).toEqual([
    ...boot(1),
    ...boot(2),
    ...[
      'worker-exit 1 0 reload',
      'generation-exit 1',
      'worker-exit 2 0 quit',
      'generation-exit 2',
      'master-exit 2',
    ],
  ]);
  const times = [began, ...events.map(({ time }) => time), performance.timeOrigin + performance.now()];
  expect(times).toEqual(times.toSorted((a, b) => a - b));
});

test("the user's pools go between exitMaster and the master's cycle pool", async () => {
  const { master, lines, note } = await start();
  const pool = master.createPool();
  pool.addCleanup(async () => note('master pool'));
  await master[Symbol.asyncDispose]();
  expect(lines().slice(-4, -1)).toEqual([
    'master gen1 exit_master b',
    'master pool',
    'master gen1 cleanup(from init_module) b',
  ]);
  expect(() => pool.alloc(1)).toThrow(/destroyed/);
  expect(pool.heap.stats().used).toBe(0);
});
