// A call whose task has ended may still need its worker's thread, so later work must not take that.

import { expect, test } from 'vitest';
import { blockUntil } from './fixtures/journal.js';
import { code, range, rejection, start } from './helpers.js';

const block = code((_, { blockUntil }) => blockUntil('open'));

test.each(['run', 'broadcast', 'parallel'])(
  'one that has printed does not wait for a later %s',
  async (method) => {
    const { master, evaluate, journal, note } = await start({ concurrency: 2 });
    const print = (_, { note, blockUntil }) => {
      // The second piece leaves only when the master has asked for more.
      for (const piece of [' ', '\n']) process.stdout.write(piece);
      note('printed');
      blockUntil('end');
      return 'settled';
    };
    const first = evaluate(print);
    blockUntil(journal, 'printed');
    const later = master[method]('evaluate', block);
    await new Promise(setImmediate);
    note('end');
    expect(await first).toBe('settled');
    note('open');
    await later;
  },
);

test('nor do those whose replies wait for room', async () => {
  const COUNT = 600;
  const { master, evaluate, journal, note, noted } = await start({ concurrency: COUNT });
  const answer = async (_, { state, note, noted, afterTurns }, { size, isLast }) => {
    state.gate ??= noted('answer');
    if (isLast) note('all began');
    await state.gate;
    if (isLast) afterTurns(() => note('all ended'));
    return 'x'.repeat(size);
  };
  // The large ones fill the ring, and the small ones what is left of it.
  const calls = range(COUNT).map((i) =>
    evaluate(answer, { size: i < 150 ? 30_000 : 500, isLast: i === COUNT - 1 }),
  );
  await noted('all began');
  note('answer');
  blockUntil(journal, 'all ended');
  const later = master.broadcast('evaluate', block);
  // The worker gets the time to come to the broadcast, before any reply is read.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
  expect(await Promise.all(calls)).toHaveLength(COUNT);
  note('open');
  await later;
});

test('a broadcast does not overtake a call while both wait for the output of an earlier one', async () => {
  const { master, evaluate, journal, note, lines } = await start({ concurrency: 3 });
  const first = evaluate((_, { note, noted, afterTurns }) => {
    for (const piece of [' ', '\n']) process.stdout.write(piece);
    afterTurns(() => note('ended'));
    void noted('made').then(() => afterTurns(() => note('seen')));
  });
  blockUntil(journal, 'ended');
  const begin = (_, { note }, name) => note(`${name} began`);
  const later = ['run', 'broadcast'].map((method) => master[method]('evaluate', code(begin, method)));
  note('made');
  blockUntil(journal, 'seen');
  await Promise.all([first, ...later]);
  expect(lines(/began$/)).toEqual(['run began', 'broadcast began']);
});

test('an aborted borrow whose output is held up keeps no lease once it has rejected', async () => {
  const { master, journal, note } = await start({ abortTimeout: 20 });
  const printAndBlock = ({ pool }, { note, blockUntil }) => {
    for (const piece of [' ', '\n']) process.stdout.write(piece);
    setImmediate(() => {
      note('blocked');
      blockUntil('open');
    });
    return pool.copy('a');
  };
  const controller = new AbortController();
  const call = rejection(master.borrow('evaluate', code(printAndBlock), { signal: controller.signal }));
  blockUntil(journal, 'blocked');
  controller.abort('enough');
  expect(await call).toBe('enough');
  const [{ leases }] = master.stats();
  note('open');
  expect(leases).toBe(0);
  expect(await master.run('echo', 1)).toBe(1);
});
