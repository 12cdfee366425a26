// When an input is cloned, and how often.

import { expect, test } from 'vitest';
import { blockAfterClaim, blockByTimer, COPIED_PARCELS, KINDS, send } from './call-kinds.js';
import { code, range, start } from './helpers.js';

test.each([
  { workers: 2, concurrency: 1 },
  { workers: 1, concurrency: 4 },
  { workers: 2, concurrency: 3 },
  { workers: 1, concurrency: 4, threads: false },
])('each call that a free worker can take is cloned at once, and only then, with %o', async (options) => {
  const { master } = await start(options);
  const places = range(options.workers * options.concurrency);
  for (const first of KINDS) {
    for (const rest of new Set([first, 'a number'])) {
      let reads = 0;
      const calls = places.map((i) => send(master, i === 0 ? first : rest, () => reads++));
      expect(reads, `${first}, then ${rest}`).toBe(places.length);
      expect((await Promise.all(calls)).map(({ name }) => name)).toEqual(places);
      expect(reads).toBe(places.length);
    }
  }
});

test('so is one that the queue has no room for yet', async () => {
  const rig = await start({ concurrency: 1500 });
  await blockByTimer(rig, 0);
  const input = { n: 0 };
  const calls = range(1500).map((n) => rig.master.run('echo', Object.assign(input, { n })));
  input.n = -1;
  rig.note('unblock');
  expect((await Promise.all(calls)).map(({ n }) => n)).toEqual(range(1500));
});

test('what a dead worker had not claimed is sent on as it was', async () => {
  const rig = await start({ concurrency: KINDS.length });
  const dieBlocked = (_, { afterTurns, note, blockUntil }) =>
    afterTurns(() => note('blocked') ?? blockUntil('unblock') ?? process.exit(1));
  await rig.evaluate(dieBlocked);
  await rig.noted('blocked');
  let version = 'old';
  const calls = KINDS.map((kind) => send(rig.master, kind, () => `${version} ${kind}`));
  const broadcasts = ['a number', ...COPIED_PARCELS].map((kind) =>
    send(rig.master, kind, () => version, { method: 'broadcast' }),
  );
  version = 'new';
  rig.note('unblock');
  expect(await Promise.all(calls)).toMatchObject(KINDS.map((kind) => ({ name: `old ${kind}` })));
  expect(await Promise.all(broadcasts)).toMatchObject(Array(4).fill([{ name: 'old' }]));
  expect(rig.eventsOf('worker-exit')).toMatchObject([{ reason: 'crashed' }]);
});

test.each(COPIED_PARCELS)('so is a call with %s that it had claimed, and not begun', async (kind) => {
  const rig = await start();
  let reads = 0;
  const { call } = await blockAfterClaim(rig, () => send(rig.master, kind, () => ++reads), true);
  rig.note('unblock');
  expect([await call, reads]).toEqual([{ name: 1, slot: 0 }, 1]);
  expect(rig.eventsOf('worker-exit')).toMatchObject([{ reason: 'crashed' }]);
});

test('an array has the bytes that it had at the call, though the first choice of worker is blocked', async () => {
  const rig = await start({ workers: 2, concurrency: 2 });
  await blockByTimer(rig, 0);
  for (const size of [8, 100_000, 2 ** 20]) {
    const bytes = new Uint8Array(size).fill(1);
    const call = rig.master.run(
      'evaluate',
      code((_, __, bytes) => [bytes[0], bytes.at(-1)], bytes),
    );
    bytes.fill(2);
    expect(await call).toEqual([1, 1]);
  }
  rig.note('unblock');
});
