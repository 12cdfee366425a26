// The AsyncLocalStorage context in which a task runs.

import { describe, expect, test } from 'vitest';
import { collect, fixture, printing, range, rejection, runProgram, start } from './helpers.js';

describe.each([
  [true, undefined],
  [true, 'init'],
  [true, { from: 'init' }],
  [false, undefined],
])('with threads: %s, and the store %j after initProcess', (threads, store) => {
  const startStores = (options) =>
    start({ modules: [fixture('stores.js')], threads, config: { store }, ...options });

  test('each task begins with that store, and its cleanups have its own', async () => {
    const { master, lines } = await startStores();
    let count = 0;
    const next = () => count++;
    for (const task of ['enter', 'enterAndAwait', 'enterAndAwaitCleanup']) {
      const found = await Promise.all([
        master.run(task, next()),
        master.borrow(task, next()).then(({ value }) => value),
        master.broadcast(task, next()),
        master.parallel(task, next()),
        collect(master.map(task, range(100).map(next))),
      ]);
      expect(found.flat(), task).toEqual(Array(104).fill(store));
    }
    const [error, parts, last] = await Promise.all([
      rejection(master.run('enterAndThrow', next())),
      collect(master.stream('enterAndYield', next())),
      master.run('enter', next()),
    ]);
    expect([error.found, parts, last]).toEqual([store, [store, count - 2], store]);
    expect(lines().sort()).toEqual(
      range(count)
        .map((n) => `${n} cleaned in ${n}`)
        .sort(),
    );
  });

  test("neither a neighbour nor its abort listener sees a task's store", async () => {
    const { master, noted, lines } = await startStores({ concurrency: 8 });
    const controller = new AbortController();
    const aborted = rejection(master.run('awaitAbort', undefined, { signal: controller.signal }));
    await noted('listening');
    const calls = range(20).map((n) => master.run('enterAndAwait', n));
    expect(await Promise.all(calls)).toEqual(Array(20).fill(store));
    controller.abort();
    await aborted;
    expect(lines(/^aborted/)).toEqual([`aborted in ${store}`]);
  });
});

test('tasks run where an AsyncResource has private fields', async () => {
  function before({ require }) {
    require('node:async_hooks').AsyncResource = class {
      #run = (action) => action();
      runInAsyncScope(action) {
        return this.#run(action);
      }
    };
  }
  async function main({ start }) {
    const master = await start({ threads: false });
    console.log(await master.run('echo', 'served'));
    await master.quit();
  }
  expect(await runProgram(main, { before })).toEqual(printing('served'));
});
