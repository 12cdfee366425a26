// Mistakes that are easy to make, and what the error then says.

import { expect, test } from 'vitest';
import { code, coded, collect, MiB, rejection, start } from './helpers.js';

test("what only the master's thread can use is refused as an input, at any depth", async () => {
  const { master } = await start();
  const lease = await master.borrow('fill', { size: 8, byte: 1 });
  for (const [input, message] of [
    [lease, /a Lease.*in place of its \.value/],
    [{ list: [lease] }, /a Lease/],
    [master, /a Master/],
    [master.stream('echo'), /stream\(\) or map\(\)/],
  ])
    expect(await rejection(master.run('echo', input))).toMatchObject(coded('ERR_NOT_CLONEABLE', message));
});

test('a team is refused as a result', async () => {
  const { parallel } = await start();
  expect(await rejection(parallel((_, { team }) => ({ team })))).toMatchObject(
    coded('ERR_NOT_CLONEABLE', /a Team/),
  );
});

test("the master's full heap names heapSize", async () => {
  const { master } = await start();
  expect(() => master.createPool().alloc(9 * MiB)).toThrow(/master's heap.*heapSize/);
});

test('a timeout says whether the task had begun', async () => {
  const { master, noted, note } = await start();
  const held = master.run('hold', 'first');
  await noted('first began');
  expect(await rejection(master.run('echo', 1, { timeout: 1 }))).toMatchObject(
    coded('ERR_TASK_TIMEOUT', /did not begin.*raise workers/),
  );
  note('open');
  await held;
  // The master is blocked until the task has begun, so its timer cannot fire sooner.
  const began = master.createPool().array(Int32Array, 1);
  const wait = ({ signal }, _, began) => {
    Atomics.store(began, 0, 1);
    Atomics.notify(began, 0);
    return new Promise((resolve) => signal.addEventListener('abort', resolve));
  };
  const late = rejection(master.run('evaluate', code(wait, began), { timeout: 1 }));
  expect(Atomics.wait(began, 0, 0, 30_000)).not.toBe('timed-out');
  expect(await late).toMatchObject(coded('ERR_TASK_TIMEOUT', /did not end.*less work/));
});

test('a stream that fills its pool is told about a child pool, and another task is not', async () => {
  const { master, evaluate } = await start();
  function* leaky({ pool }) {
    for (;;) yield pool.array(Uint8Array, 2 ** 20).length;
  }
  expect(await rejection(collect(master.stream('evaluate', code(leaky))))).toMatchObject(
    coded('ERR_OUT_OF_MEMORY', /child/),
  );
  expect((await rejection(evaluate(({ pool }) => pool.alloc(2 ** 24)))).message).not.toMatch(/child/);
});
