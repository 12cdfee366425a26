// A team never hangs.

import { describe, expect, test } from 'vitest';
import { coded, range, rejection, start } from './helpers.js';

/** Member 1 does as it is told, while the others are in an operation. Each notes how that ends, and its cleanup. */
function withOneOdd({ pool }, tools, { operation, odd }) {
  const { team, note, blockUntil } = tools;
  pool.addCleanup(() => note(`cleaned ${team.rank}`));
  if (team.rank === 1) {
    for (const other of [0, 2]) blockUntil(`entering ${other}`);
    return new Function(`return ${odd}`)()(tools);
  }
  note(`entering ${team.rank}`);
  const operations = {
    barrier: () => team.barrier(),
    gather: () => team.gather(1),
    'an endless loop': () => team.for(2 ** 50, () => {}, { grain: 1 }),
  };
  try {
    operations[operation]();
  } catch (error) {
    note(`threw ${error.code === 'ERR_INVALID_ARGUMENT' ? error.code : error.name}`);
    throw error;
  }
}

const isServing = async ({ parallel }, size) =>
  expect(await parallel((_, { team }) => team.gather(team.rank))).toEqual(Array(size).fill(range(size)));

describe.each(['barrier', 'gather', 'an endless loop'])('members in %s', (operation) => {
  const begin = (rig, odd, options) =>
    rejection(rig.parallel(withOneOdd, { operation, odd: String(odd) }, options));

  test.each([
    ['throws', () => JSON.parse('{'), { name: 'SyntaxError' }, 3],
    ['exits', () => process.exit(3), coded('ERR_WORKER_DIED', /code 3/), 3],
    ['crashes', () => new Promise(() => setImmediate(() => JSON.parse('{'))), coded('ERR_WORKER_DIED'), 3],
    [
      'is killed',
      () => {
        for (let link; ; ) link = { link };
      },
      { cause: { code: 'ERR_WORKER_OUT_OF_MEMORY' } },
      2,
    ],
  ])('throw and clean up when another %s', async (_, odd, cause, cleanups) => {
    const rig = await start({ workers: 3, resourceLimits: { maxOldGenerationSizeMb: 32 } });
    expect(await begin(rig, odd)).toMatchObject(cause);
    expect(rig.lines(/^threw/)).toEqual(['threw AbortError', 'threw AbortError']);
    expect(rig.lines(/^cleaned/)).toHaveLength(cleanups);
    await isServing(rig, 3);
  });

  test.each(['signal', 'stop'])('throw and clean up at a %s', async (how) => {
    const rig = await start({ workers: 3 });
    const controller = new AbortController();
    const hold = ({ note, noted }) => note('holding') ?? noted('open');
    const call = begin(rig, hold, { signal: controller.signal });
    await rig.noted('holding');
    if (how === 'signal') controller.abort('enough');
    else void rig.master.stop();
    await rig.noted('threw AbortError', 2);
    rig.note('open');
    expect(await call).toEqual(how === 'signal' ? 'enough' : expect.objectContaining({ code: 'ERR_CLOSED' }));
    expect(rig.lines(/^cleaned/)).toHaveLength(3);
  });
});

test.each([1, 3])('a timeout ends an endless loop of %i', async (workers) => {
  const rig = await start({ workers });
  const endless = (_, { team }) => team.for(2 ** 50, () => {}, { grain: 1 });
  for (const call of [rig.parallel, rig.evaluate])
    expect(await rejection(call(endless, 0, { timeout: 50 }))).toMatchObject({ code: 'ERR_TASK_TIMEOUT' });
  expect(rig.eventsOf('worker-exit')).toEqual([]);
});

test('the first cause wins, though its reply comes last', async () => {
  const { parallel } = await start({ workers: 3 });
  const call = parallel(({ pool }, { team, note, noted }) => {
    team.barrier();
    if (team.rank === 2) {
      pool.addCleanup(() => noted('failed too', 2));
      throw 'the first';
    }
    try {
      team.barrier();
    } finally {
      setImmediate(() => note('failed too'));
    }
  });
  expect(await rejection(call)).toBe('the first');
});

test("the others' signals fire, and they are terminated only if the call is aborted too", async () => {
  const rig = await start({ workers: 2, killTimeout: 50 });
  const controller = new AbortController();
  const slow = async ({ signal }, { team, note }) => {
    const aborted = new Promise((resolve) => signal.addEventListener('abort', resolve));
    team.barrier();
    if (team.rank === 0) throw 'the first';
    await aborted;
    await new Promise((resolve) => setTimeout(resolve, 250));
    note(`outlived killTimeout after ${signal.reason}`);
    for (;;);
  };
  const call = rejection(rig.parallel(slow, 0, { signal: controller.signal }));
  await rig.noted('outlived killTimeout after the first');
  controller.abort();
  expect(await call).toBe('the first');
  expect(rig.eventsOf('worker-exit')).toMatchObject([{ slot: 1, reason: 'terminated' }]);
});

test.each([
  [({ team }) => team.gather(1), /member [02] has called team.barrier.*/],
  [({ team }) => team.for(7, () => {}), /member 1 has called team.for with a count of 7 and a grain of 1/],
  [() => 'early', /member 1 has returned from its task/],
])('members that disagree are told who did what: %#', async (odd, message) => {
  const rig = await start({ workers: 3 });
  const error = await rejection(rig.parallel(withOneOdd, { operation: 'barrier', odd: String(odd) }));
  expect(error).toMatchObject(coded('ERR_INVALID_ARGUMENT', message));
  expect(rig.lines(/^cleaned/)).toHaveLength(3);
  await isServing(rig, 3);
});

test.each([
  ['count', (_, { team }) => team.for(10 + team.rank, () => {})],
  ['grain', (_, { team }) => team.for(10, () => {}, { grain: 1 + team.rank })],
])('so are members with another %s', async (name, task) => {
  const { parallel } = await start({ workers: 2 });
  const message = new RegExp(`member 0 .*${name} of (10|1)\\b.*member 1 .*${name} of (11|2)\\b`);
  expect(await rejection(parallel(task))).toMatchObject(coded('ERR_INVALID_ARGUMENT', message));
});

test.each([1, 2])('a mistake fails a whole team of %i, even if its task catches that', async (workers) => {
  const rig = await start({ workers });
  const add = 'Math.max';
  const mistakes = {
    'for(-1, () => {})': /count must be a whole number/,
    'for(1.5, () => {})': /count must be/,
    'for(2 ** 53, () => {})': /count must be/,
    'for("3", () => {})': /count must be/,
    'for(3)': /body must be a function/,
    'for(3, () => {}, { grain: 0 })': /grain must be a whole number from 1/,
    'for(3, () => {}, { grain: NaN })': /grain must be/,
    'for(3, () => {}, { grian: 1 })': /one of grain/,
    'for(3, async () => { throw 1; })': /must be synchronous/,
    'for(3, () => team.barrier())': /team.barrier cannot be called inside a loop/,
    'for(3, () => team.gather(1))': /team.gather cannot be called inside a loop/,
    [`reduce(3, () => {}, ${add}, 0)`]: /result of the body.*a number, but is undefined/,
    [`reduce(3, () => 1n, ${add}, 0)`]: /a number, but is 1n/,
    [`reduce(3, async () => 1, ${add}, 0)`]: /must be synchronous/,
    [`reduce(3, () => 1, ${add})`]: /initial must be a number/,
    'reduce(3, () => 1, undefined, 0)': /combine must be a function/,
    'reduce(3, () => 1, () => {}, 0)': /result of combine must be a number/,
  };
  const swallow = (_, { team }, mistake) => {
    try {
      new Function('team', `team.${mistake}`)(team);
    } catch {}
  };
  for (const [mistake, message] of Object.entries(mistakes))
    expect(await rejection(rig.parallel(swallow, mistake)), mistake).toMatchObject(
      coded('ERR_INVALID_ARGUMENT', message),
    );
  expect(await rejection(rig.parallel(swallow, 'gather(() => {})'))).toMatchObject(
    coded('ERR_NOT_CLONEABLE', /team.gather.*a function/),
  );
  expect(rig.eventsOf('worker-exit')).toEqual([]);
  await isServing(rig, workers);
});

test('a team that is kept past its task is refused, and does not disturb the next', async () => {
  const { parallel } = await start({ workers: 2 });
  await parallel((_, { team, state }) => void Object.assign(state, { team }));
  const results = await parallel((_, { team, state }) => {
    try {
      state.team.barrier();
    } catch ({ message }) {
      return team.gather(message)[0];
    }
  });
  expect(results).toEqual(Array(2).fill('team.barrier cannot be called after its task has ended.'));
});

test('an unknown task, or a result that cannot be cloned, rejects the call', async () => {
  const { master, parallel } = await start({ workers: 2 });
  expect(await rejection(master.parallel('none'))).toMatchObject({ code: 'ERR_UNKNOWN_TASK' });
  const odd = (_, { team }) => (team.rank === 1 ? () => {} : 0);
  expect(await rejection(parallel(odd))).toMatchObject({ code: 'ERR_NOT_CLONEABLE' });
});

test('a worker that waits for a stuck member is not terminated for an aborted call of its own', async () => {
  const rig = await start({ workers: 2, concurrency: 2, killTimeout: 100 });
  const controller = new AbortController();
  const neighbour = rejection(rig.master.run('hold', 'neighbour', { signal: controller.signal }));
  await rig.noted('neighbour began');
  const slow = (_, { team, note, blockUntil }) => {
    if (team.rank === 1) blockUntil('arrive');
    else note('waiting');
    return team.gather(team.rank);
  };
  const call = rig.parallel(slow);
  await rig.noted('waiting');
  controller.abort('enough');
  // It fires after the timer of killTimeout.
  setTimeout(() => rig.note('arrive'), 350);
  expect([await call, await neighbour]).toEqual([[range(2), range(2)], 'enough']);
  expect(rig.eventsOf('worker-exit')).toEqual([]);
});
