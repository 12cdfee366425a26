// A lease's value as the input of another call, with the lease released as soon as that call is made.

import { describe, expect, test } from 'vitest';
import { code, collect, fixture, MiB, printing, range, rejection, runProgram, start } from './helpers.js';

const SIZE = 8192;
const bytesOf = (view) => [...new Set(view)];

/** Each hides a view in an input, and gives the source of the function that finds it there. */
const WRAPPINGS = {
  itself: (view) => [view, (input) => input],
  'a part, deep in objects and arrays': (view) => [{ a: [{ b: view.subarray(9) }] }, ({ a }) => a[0].b],
  'a Map in a Set': (view) => [new Set([new Map([[1, view]])]), (set) => [...set][0].get(1)],
  "an error's cause": (view) => [new Error('x', { cause: view }), ({ cause }) => cause],
  'a getter': (view) => [
    Object.defineProperty({}, 'view', { get: () => view, enumerable: true }),
    ({ view }) => view,
  ],
};
const find = (_, __, { input, finder }) => new Function(`return ${finder}`)()(input);

/** The only worker is held, and the calls that follow cannot enter the queue. They all overwrite what is free. */
async function withBacklog({ master, noted }) {
  const calls = [master.run('hold', 'first')];
  await noted('first began');
  const scribble = () => master.run('fill', { size: SIZE, byte: 2, cargo: new Uint8Array(MiB) });
  return [...calls, ...range(4).map(scribble)];
}

async function expectNothingPinned(master, used) {
  await master.run('echo');
  expect(master.stats()).toMatchObject([{ leases: 0, heap: { used } }]);
}

describe('behind a backlog', () => {
  test.each(Object.keys(WRAPPINGS))('a second lease stays intact, if the input has %s', async (name) => {
    const rig = await start({ debug: true });
    const { master } = rig;
    const { used } = master.stats()[0].heap;
    const first = await master.borrow('fill', { size: SIZE, byte: 1 });
    const ahead = await withBacklog(rig);
    const [input, finder] = WRAPPINGS[name](first.value);
    const passed = master.borrow('evaluate', code(find, { input, finder: String(finder) }));
    first.release();
    rig.note('open');
    const [second] = await Promise.all([passed, ...ahead]);
    await master.run('fill', { size: SIZE, byte: 3 });
    expect(bytesOf(second.value)).toEqual([1]);
    second.release();
    await expectNothingPinned(master, used);
  });

  const CALLS = {
    run: (master, view) => master.run('echo', view),
    broadcast: async (master, view) => (await master.broadcast('echo', view))[0],
    parallel: async (master, view) => (await master.parallel('echo', view))[0],
    stream: async (master, input) =>
      (
        await collect(master.stream('evaluate', { source: 'function* (_, __, view) { yield view; }', input }))
      )[0],
    map: async (master, view) => (await collect(master.map('echo', [view])))[0],
  };

  test.each(Object.keys(CALLS))('the task of %s reads the right bytes', async (method) => {
    const rig = await start({ debug: true });
    const { used } = rig.master.stats()[0].heap;
    const lease = await rig.master.borrow('fill', { size: SIZE, byte: 1 });
    const ahead = await withBacklog(rig);
    const call = CALLS[method](rig.master, lease.value);
    lease.release();
    rig.note('open');
    expect(bytesOf((await Promise.all([call, ...ahead]))[0])).toEqual([1]);
    await expectNothingPinned(rig.master, used);
  });

  test('a struct crosses, though its handle is gone by its turn', async () => {
    const rig = await start({ debug: true });
    const make = ({ pool }, { defineStruct }) => defineStruct('Cell', { n: 'i32' }).create(pool, { n: 7 });
    const first = await rig.master.borrow('evaluate', code(make));
    const ahead = await withBacklog(rig);
    const passed = rig.master.borrow('echo', first.value);
    first.release();
    rig.note('open');
    expect((await Promise.all([passed, ...ahead]))[0].value.n).toBe(7);
  });

  test('a getter is still called once, and a call that is aborted lets go', async () => {
    const rig = await start();
    const { used } = rig.master.stats()[0].heap;
    const lease = await rig.master.borrow('fill', { size: SIZE, byte: 1 });
    const ahead = await withBacklog(rig);
    let reads = 0;
    const counted = rig.master.run('echo', {
      get n() {
        return ++reads;
      },
    });
    const controller = new AbortController();
    const aborted = rejection(rig.master.run('echo', lease.value, { signal: controller.signal }));
    lease.release();
    controller.abort('enough');
    rig.note('open');
    expect([await aborted, await counted, reads]).toEqual(['enough', { n: 1 }, 1]);
    await Promise.all(ahead);
    await expectNothingPinned(rig.master, used);
  });

  test('inherited memory of an earlier generation stays too', async () => {
    const rig = await start({ modules: [fixture('counter.js'), fixture('a.js')], debug: true });
    const lease = await rig.master.borrow('counter');
    await rig.master.reload();
    const ahead = await withBacklog(rig);
    const call = rig.master.run('echo', lease.value);
    lease.release();
    rig.note('open');
    expect([...(await Promise.all([call, ...ahead]))[0]]).toEqual([100]);
  });
});

describe('before its first read', () => {
  const source = 'function* (_, __, view) { yield view; }';

  test('a stream keeps the lease that its input shows, until it has run or is left', async () => {
    const { master } = await start({ debug: true });
    const { used } = master.stats()[0].heap;
    const lease = await master.borrow('fill', { size: SIZE, byte: 1 });
    const [read, left] = range(2).map(() => master.stream('evaluate', { source, input: lease.value }));
    lease.release();
    await master.run('fill', { size: SIZE, byte: 2 });
    expect((await collect(read)).map(bytesOf)).toEqual([[1]]);
    await left.return();
    await expectNothingPinned(master, used);
  });

  test('a map keeps those of an array, each until its input has run', async () => {
    const { master } = await start({ debug: true });
    const { used } = master.stats()[0].heap;
    const leases = await Promise.all(range(40).map((byte) => master.borrow('fill', { size: SIZE, byte })));
    const results = master.map(
      'echo',
      leases.map(({ value }) => value),
    );
    for (const lease of leases) lease.release();
    await master.run('fill', { size: 100 * SIZE, byte: 99 });
    expect((await collect(results)).flatMap(bytesOf)).toEqual(range(40));
    await expectNothingPinned(master, used);
  });

  test('one that is dropped lets go when it is collected', async () => {
    async function main({ start }) {
      const master = await start();
      const lease = await master.borrow('fill', { size: 8, byte: 1 });
      globalThis.stream = master.stream('echo', lease.value);
      lease.release();
      await master.reload();
      console.log(master.stats().length);
      globalThis.stream = undefined;
      while (master.stats().length > 1)
        await new Promise((resolve) => setImmediate(resolve, globalThis.gc()));
      await master.quit();
    }
    expect(await runProgram(main, { flags: ['--expose-gc'] })).toEqual(printing('2'));
  });
});
