// No call waits, or is overtaken, while some worker has room for it.

import { availableParallelism } from 'node:os';
import { describe, expect, test } from 'vitest';
import { blockByTimer, KINDS, send } from './call-kinds.js';
import { blockUntil } from './fixtures/journal.js';
import { code, MiB, range, start } from './helpers.js';

/** A call of each kind alone, and then with a small one right behind it. All must run in order in `slot`. */
async function expectServedBy({ master, lines }, slot) {
  const names = [];
  for (const method of ['run', 'borrow']) {
    const call = async (kind, name, method) => {
      names.push(name);
      const outcome = await send(master, kind, name, { method });
      expect(method === 'borrow' ? outcome.value : outcome).toEqual({ name, slot });
    };
    for (const kind of KINDS) {
      const name = `${method} of ${kind}`;
      await call(kind, name, method);
      await Promise.all([call(kind, `next ${name}`, method), call('a number', `after ${name}`)]);
    }
  }
  expect(lines(/^ran/)).toEqual(names.map((name) => `ran ${name}`));
}

describe.each([1, 2])('with concurrency %i', (concurrency) => {
  // The free worker's leases pile up, so the blocked one is preferred from the second borrow on.
  test.each([0, 1])('every kind of call gets past a timer that blocks worker %i', async (slot) => {
    const rig = await start({ workers: 2, concurrency });
    await blockByTimer(rig, slot);
    await expectServedBy(rig, 1 - slot);
    rig.note('unblock');
  });

  test('every kind of call gets past a broadcast that holds one worker', async () => {
    const rig = await start({ workers: 2, concurrency });
    const holdFirst = ({ cycle }, { blockUntil }) => cycle.worker || blockUntil('unblock');
    const broadcast = rig.master.broadcast('evaluate', code(holdFirst));
    await expectServedBy(rig, 1);
    rig.note('unblock');
    await broadcast;
  });

  test('a call that is made along with a broadcast goes to the worker that is done with it first', async () => {
    const { master, note } = await start({ workers: 2, concurrency });
    const hold = ({ cycle }, { blockUntil }, { kind, slot }) => cycle.worker === slot && blockUntil(kind);
    for (const [i, kind] of KINDS.entries()) {
      const broadcast = master.broadcast('evaluate', code(hold, { kind, slot: i % 2 }));
      expect(await send(master, kind, kind)).toEqual({ name: kind, slot: 1 - (i % 2) });
      note(kind);
      await broadcast;
    }
  });
});

test.each(['a number', 'a large array', 'a moved port'])(
  'a blocked worker that is preferred for its empty heap only delays a call with %s',
  async (kind) => {
    const rig = await start({ workers: 2 });
    const { slot } = (await rig.master.borrow('whoami')).value;
    await blockByTimer(rig, 1 - slot);
    expect(await send(rig.master, kind, 'call')).toEqual({ name: 'call', slot });
    rig.note('unblock');
  },
);

test.each([1024, 64 * 1024, 2 * MiB])(
  'a worker that waits for the master to catch up is woken, though its stream sends %i bytes meanwhile',
  async (size) => {
    const { master, evaluate, journal, note } = await start({ concurrency: 8 });
    async function* follow(_, { afterTurns, note, noted }, size) {
      yield 'first';
      await noted('far ahead');
      afterTurns(() => note('sent'));
      yield new Uint8Array(size);
      await noted('end');
    }
    const runAhead = (_, { afterTurns, note }, size) => {
      afterTurns(() => note('far ahead'));
      return new Uint8Array(size);
    };
    const stream = master.stream('evaluate', code(follow, size));
    await stream.next();
    const large = evaluate(runAhead, MiB);
    blockUntil(journal, 'sent');
    await large;
    expect((await stream.next()).value).toHaveLength(size);
    expect(await master.run('echo', 'served')).toBe('served');
    note('end');
  },
);

test('a worker takes calls again after its streams have sent more than the ring holds', async () => {
  const { master, journal, note } = await start({ concurrency: 8 });
  const [STREAMS, PARTS] = [7, 30];
  // Each stream stays within its own window.
  async function* flood(_, { note, noted, state }, parts) {
    yield 'first';
    await noted('flood');
    for (let i = 0; i < parts; i++) {
      state.sent = (state.sent ?? 0) + 1;
      note(`part ${state.sent}`);
      yield new Uint8Array(32_000);
    }
    await noted('end');
  }
  const streams = Array.from({ length: STREAMS }, () => master.stream('evaluate', code(flood, PARTS)));
  await Promise.all(streams.map((stream) => stream.next()));
  note('flood');
  blockUntil(journal, 'part 140');
  for (const stream of streams)
    for (let i = 0; i < PARTS; i++) expect((await stream.next()).value).toHaveLength(32_000);
  expect(await master.run('echo', 'served')).toBe('served');
  note('end');
});

test('workers that stood by in a flood of small calls take over when the others are held up', async () => {
  const workers = availableParallelism() + 2;
  const { master, note, noted } = await start({ workers, heapSize: MiB });
  const lane = async () => {
    for (let i = 0; i < 500; i++) expect(await master.run('echo', i)).toBe(i);
  };
  const flood = Promise.all(range(64).map(lane));
  await lane();
  const block = ({ cycle }, { note, blockUntil }) => note('blocked') ?? blockUntil('open') ?? cycle.worker;
  const held = range(workers).map(() => master.run('evaluate', code(block)));
  await noted('blocked', workers);
  note('open');
  expect(new Set(await Promise.all(held)).size).toBe(workers);
  await flood;
});

test.each(['ref', 'unref'])("an idle worker's own timer fires amid steady calls (%s)", async (method) => {
  const { master, evaluate, lines } = await start();
  const callInAMoment = () => new Promise((resolve) => setTimeout(() => resolve(master.run('echo')), 1));
  for (let i = 0; i < 50; i++) await callInAMoment();
  await evaluate((_, { note }, method) => void setTimeout(() => note('fired'), 5)[method](), method);
  while (lines(/fired/).length === 0) await callInAMoment();
  expect(lines(/fired/)).toEqual(['fired']);
});
