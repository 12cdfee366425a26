// Which workers make a team, and when.

import { expect, test } from 'vitest';
import { coded, fixture, range, rejection, start } from './helpers.js';

/** Each member awaits for a different time before each barrier, which would deadlock teams that overlapped. */
async function awaitingSteps({ cycle }, { team }, n) {
  for (let step = 0; step < 3; step++) {
    for (let turn = 0; turn < (n + step + team.rank) % 4; turn++) await new Promise(setImmediate);
    team.barrier();
  }
  return team.gather([n, cycle.generation]);
}

test.each([{ concurrency: 1 }, { concurrency: Infinity }, { concurrency: 2, maxTasksPerWorker: 15 }])(
  'many teams that await do not deadlock, amid other calls, with %o',
  async (options) => {
    const { master, parallel } = await start({ workers: 3, ...options });
    const results = await Promise.all(
      range(20).map((n) =>
        Promise.all([parallel(awaitingSteps, n), master.run('echo', n), master.broadcast('echo', n)]),
      ),
    );
    expect(results).toEqual(range(20).map((n) => [Array(3).fill(Array(3).fill([n, 1])), n, [n, n, n]]));
  },
);

test('teams take turns, other calls go on meanwhile, and one that waits can be aborted', async () => {
  const rig = await start({ workers: 2, concurrency: 2 });
  const named = (_, { note, noted }, name) => note(name) ?? noted('open');
  const controller = new AbortController();
  const first = rig.parallel(named, 'first');
  const second = rejection(rig.parallel(named, 'second', { signal: controller.signal }));
  const third = rig.parallel(named, 'third');
  expect([await rig.master.run('echo', 1), await rig.master.broadcast('echo', 2)]).toEqual([1, [2, 2]]);
  expect(rig.master.metrics()).toMatchObject({ running: 2, queued: 4 });
  controller.abort('enough');
  expect(await second).toBe('enough');
  rig.note('open');
  await Promise.all([first, third]);
  expect(rig.lines(/^(first|second|third)$/)).toEqual(['first', 'first', 'third', 'third']);
});

test('a team that waits for its turn has its input as it was at the call', async () => {
  const { master, parallel, note } = await start({ workers: 2 });
  const first = parallel((_, { noted }) => noted('open'));
  const input = { version: 'old' };
  const second = master.parallel('echo', input);
  input.version = 'new';
  note('open');
  await first;
  expect(await second).toEqual([{ version: 'old' }, { version: 'old' }]);
});

test('a reload and a quit let the teams that were accepted finish, each in its own generation', async () => {
  const { master, parallel, note, event } = await start({ workers: 2 });
  const calls = [parallel((_, { noted }) => noted('open')), parallel(awaitingSteps, 1)];
  const reload = master.reload({ workers: 3 });
  await event('generation-ready', 2);
  expect(await parallel(awaitingSteps, 2)).toEqual(Array(3).fill(Array(3).fill([2, 2])));
  const last = [3, 4].map((n) => parallel(awaitingSteps, n));
  const quit = master.quit();
  note('open');
  expect(await calls[1]).toEqual(Array(2).fill(Array(2).fill([1, 1])));
  expect(await last[1]).toEqual(Array(3).fill(Array(3).fill([4, 2])));
  await Promise.all([...calls, ...last, reload, quit]);
  expect(await rejection(master.parallel('echo'))).toMatchObject({ code: 'ERR_CLOSED' });
});

test("a member that had not begun goes to its dead worker's replacement", async () => {
  const rig = await start({ workers: 2 });
  const dieBlocked = ({ cycle }, { afterTurns, note, blockUntil }) => {
    if (cycle.worker === 1) afterTurns(() => note('blocked') ?? blockUntil('waiting') ?? process.exit(1));
  };
  await rig.parallel(dieBlocked);
  await rig.noted('blocked');
  const ranks = await rig.parallel((_, { team, note }) => note('waiting') ?? team.gather(team.rank));
  expect(ranks).toEqual([range(2), range(2)]);
  expect(rig.eventsOf('worker-exit')).toMatchObject([{ slot: 1, reason: 'crashed' }]);
});

test('a slot that is given up fails the teams that count on it, and is left out of later ones', async () => {
  const spoilt = new Int32Array(new SharedArrayBuffer(4));
  const rig = await start({ workers: 3, modules: ['a.js', 'spoilt.js'].map(fixture), config: { spoilt } });
  spoilt[0] = 1;
  await rejection(rig.parallel((_, { team }) => team.rank === 1 && process.exit(1)));
  const slots = ({ cycle }, { team }) => team.gather(cycle.worker);
  const errors = await Promise.all([rejection(rig.parallel(slots)), rejection(rig.parallel(slots))]);
  expect(errors).toMatchObject(Array(2).fill(coded('ERR_WORKER_INIT', /Slot 1 is given up/)));
  expect(await rig.parallel(slots)).toEqual(Array(2).fill([0, 2]));
});

test('a team is refused, and does not hang, when other calls have all the tickets', async () => {
  const rig = await start({ workers: 2, concurrency: Infinity });
  const calls = range(2 ** 16 - 1).map(() => rig.master.run('park'));
  // It settles after all those have got their tickets.
  await rig.master.run('echo');
  const error = await rejection(rig.parallel((_, { team }) => team.barrier()));
  expect(error).toMatchObject(coded('ERR_QUEUE_FULL', /65536 calls/));
  await rig.master.broadcast('unpark');
  await Promise.all(calls);
});
