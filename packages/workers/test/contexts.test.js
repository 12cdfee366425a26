// The AsyncLocalStorage context in which a master calls the program back.

import { AsyncLocalStorage } from 'node:async_hooks';
import { defineModule } from 'cyclepool';
import { describe, expect, test } from 'vitest';
import { startMaster } from './fixtures/mode.js';
import { code, collect, printing, runProgram, start } from './helpers.js';

const request = new AsyncLocalStorage();

describe.each([true, false])('with threads: %s', (threads) => {
  const startAsOther = (options) =>
    request.run('starter', () => start({ threads, concurrency: 4, ...options }));

  test('onProgress runs in the context of its own call', async () => {
    const { master } = await startAsOther();
    const seen = {};
    const report = code(({ progress }) => progress());
    const parts = code(function* ({ progress }) {
      yield progress();
    });
    const call = (kind, input) =>
      request.run(kind, () =>
        master[kind]('evaluate', input, { onProgress: () => (seen[kind] = request.getStore()) }),
      );
    const stream = call('stream', parts);
    await Promise.all([
      call('run', report),
      call('borrow', report),
      call('parallel', report),
      request.run('reader', () => collect(stream)),
    ]);
    await master.run('evaluate', report, { onProgress: () => (seen.none = request.getStore()) });
    expect(seen).toStrictEqual({
      run: 'run',
      borrow: 'borrow',
      parallel: 'parallel',
      stream: 'stream',
      none: undefined,
    });
  });

  test.each(['sync', 'async'])('a map reads and closes its %s inputs in its own', async (kind) => {
    const { master } = await startAsOther();
    const seen = new Set();
    const note = (step) => seen.add(request.getStore()) && step;
    const iterator = { next: () => note({ value: 1 }), return: () => note({ done: true }) };
    const inputs = { [kind === 'sync' ? Symbol.iterator : Symbol.asyncIterator]: () => note(iterator) };
    const results = request.run('map', () => master.map('echo', inputs));
    await request.run('reader', async () => {
      let count = 0;
      for await (const _ of results) if (++count === 20_000) break;
    });
    expect([...seen]).toEqual(['map']);
  });

  test('onEvent runs in none', async () => {
    const seen = new Set();
    const { master } = await startAsOther({ minWorkers: 0, onEvent: () => seen.add(request.getStore()) });
    await request.run('caller', () => master.run('echo'));
    await request.run('reloader', () => master.reload());
    await request.run('quitter', () => master.quit());
    expect([...seen]).toEqual([undefined]);
  });
});

test('initModule runs in the context of the start or the reload', async () => {
  const seen = [];
  const module = defineModule({ name: 'seeing', initModule: () => void seen.push(request.getStore()) });
  const master = await request.run('starter', () => startMaster({ threads: false, modules: [module] }));
  await request.run('reloader', () => master.reload());
  await master.quit();
  expect(seen).toEqual(['starter', 'reloader']);
});

test('a master keeps the store neither of its starter nor of a call that has started a worker', async () => {
  async function main({ start, require }) {
    const storage = new (require('node:async_hooks').AsyncLocalStorage)();
    const stores = [];
    const withStore = (action) => {
      const store = {};
      stores.push(new WeakRef(store));
      return storage.run(store, action);
    };
    // Node keeps the promise of a module's first import, and with it that context.
    await (await start()).quit();
    const master = await withStore(() => start({ workers: 2, minWorkers: 1, signals: true }));
    await withStore(() => master.broadcast('echo', 1, { timeout: 60_000 }));
    await withStore(() => master.reload());
    await withStore(() => master.parallel('echo', 1));
    await new Promise((resolve) => setTimeout(resolve));
    globalThis.gc();
    console.log(stores.map((store) => store.deref() === undefined).join());
    await master.quit();
  }
  expect(await runProgram(main, { flags: ['--expose-gc'] })).toEqual(printing('true,true,true,true'));
});
