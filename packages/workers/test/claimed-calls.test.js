// A worker has claimed a call, and is blocked before the call's parcel reaches it.

import { describe, expect, test } from 'vitest';
import { blockAfterClaim, COPIED_PARCELS, closed, MOVED_PARCELS, send } from './call-kinds.js';
import { watched } from './fixtures/watched.js';
import { coded, rejection, start } from './helpers.js';

describe.each(['a large array', 'a moved port'])('with %s', (kind) => {
  test.each([
    ['an abort', (signal) => ({ signal }), { name: 'AbortError' }],
    ['a timeout', () => ({ timeout: 1 }), coded('ERR_TASK_TIMEOUT')],
  ])('%s settles it, and it never runs', async (_, optionsWith, error) => {
    const rig = await start();
    const controller = new AbortController();
    const { call } = await blockAfterClaim(rig, () =>
      rejection(send(rig.master, kind, 'claimed', optionsWith(controller.signal))),
    );
    controller.abort();
    expect(await call).toMatchObject(error);
    rig.note('unblock');
    await send(rig.master, kind, 'next');
    expect([rig.lines(/^ran/), rig.eventsOf('worker-exit')]).toEqual([['ran next'], []]);
  });

  test('a stop settles it, and ends though the worker stays blocked', async () => {
    const rig = await start({ killTimeout: 20 });
    const { call } = await blockAfterClaim(rig, () => rejection(send(rig.master, kind, 'claimed')));
    await rig.master.stop();
    expect(await call).toMatchObject(coded('ERR_CLOSED'));
    expect([rig.lines(/^ran/), rig.eventsOf('worker-exit')]).toMatchObject([[], [{ reason: 'terminated' }]]);
  });
});

/** Two workers, of which one has claimed a call and is blocked, and the other is free. */
async function claimBesideFreeWorker(kind) {
  const rig = await start({ workers: 2 });
  const held = rig.master.run('hold', 'other');
  await rig.noted('other began');
  let reads = 0;
  const claim = await blockAfterClaim(rig, () => send(rig.master, kind, () => `clone ${++reads}`));
  rig.note('open');
  await held;
  return { ...rig, ...claim };
}

test.each(COPIED_PARCELS)('a free worker takes over one with %s, which runs once', async (kind) => {
  const { master, call, slot, note, lines } = await claimBesideFreeWorker(kind);
  expect(await call).toEqual({ name: 'clone 1', slot: 1 - slot });
  note('unblock');
  await master.quit();
  expect(lines(/^ran/)).toEqual(['ran clone 1']);
});

test.each(MOVED_PARCELS)('one with %s stays with its worker, and holds up no later call', async (kind) => {
  const { master, call, slot, note } = await claimBesideFreeWorker(kind);
  expect(await send(master, kind, 'later')).toEqual({ name: 'later', slot: 1 - slot });
  note('unblock');
  expect(await call).toEqual({ name: 'clone 1', slot });
});

test.each(['before', 'after'])('an abort %s the parcel has left closes what it moves', async (when) => {
  const rig = await start();
  const controller = new AbortController();
  const transfer = watched(rig.journal, 'input');
  const { call } = await blockAfterClaim(rig, () => {
    // It runs as soon as the master is no longer blocked.
    if (when === 'before') queueMicrotask(() => controller.abort('enough'));
    return rejection(rig.master.run('echo', transfer, { transfer, signal: controller.signal }));
  });
  controller.abort('enough');
  rig.note('unblock');
  expect([await call, await closed(rig, 'input')]).toEqual(['enough', ['input']]);
});
