// What a team builds, and how long it lives.

import { describe, expect, test } from 'vitest';
import { code, coded, fixture, MiB, range, rejection, start } from './helpers.js';

const borrowParallel = ({ master }, task, input, options) =>
  master.borrowParallel('evaluate', code(task, input), options);
/** The bytes in use in each living worker's heap, once it has followed the orders so far. */
const usedIn = ({ master }) =>
  master.broadcast(
    'evaluate',
    code(({ cycle }) => cycle.pool.heap.stats().used),
  );
const leasesIn = ({ master }) => master.stats().reduce((sum, { leases }) => sum + leases, 0);

describe.each([{ workers: 3 }, { workers: 1 }, { threads: false }])('with %o', (options) => {
  const size = options.workers ?? 1;

  test('an array has zeros, is the same for all, and is a lease in place', async () => {
    const rig = await start(options);
    const empty = await usedIn(rig);
    const build = (_, { team }) => {
      const array = team.array(Int32Array, 10_000);
      const wasZero = array.every((value) => value === 0);
      team.barrier();
      team.for(array.length, (from, to) => array.fill(7, from, to));
      return { array, wasZero, sum: array.reduce((a, b) => a + b) };
    };
    const copies = await rig.parallel(build);
    expect(copies).toEqual(
      Array(size).fill({ array: new Int32Array(10_000).fill(7), wasZero: true, sum: 70_000 }),
    );
    expect(copies.map(({ array }) => array.buffer.byteLength)).toEqual(Array(size).fill(40_000));
    expect(await usedIn(rig)).toEqual(empty);

    const lease = await borrowParallel(rig, build);
    expect(lease.value).toEqual(copies);
    lease.value[0].array[5] = 9;
    expect(lease.value.map(({ array }) => array[5])).toEqual(Array(size).fill(9));
    expect((await usedIn(rig))[0]).toBeGreaterThan(empty[0] + 40_000);
    lease.release();
    expect(() => lease.value).toThrow(expect.objectContaining({ code: 'ERR_LEASE_RELEASED' }));
    expect([await usedIn(rig), leasesIn(rig)]).toEqual([empty, 0]);
  });

  test('a job of many steps that frees its arrays, oldest first, does not grow', async () => {
    const rig = await start(options);
    const [[early, late]] = await rig.parallel(({ cycle }, { team }) => {
      const live = [];
      const used = [];
      for (let step = 0; step < 400; step++) {
        live.push(
          team.collect(8, Float64Array, (from, _, out) => out.append(new Float64Array(1000).fill(from))),
        );
        team.reduceArray(8, 100, () => {});
        if (live.length > 20) team.free(live.shift());
        if (step === 50 || step === 399) used.push(cycle.pool.heap.stats().used);
      }
      return used;
    });
    expect(late).toBe(early);
  });

  test('inside a body, the new loops run on that member alone', async () => {
    const rig = await start(options);
    const empty = await usedIn(rig);
    const [values] = await rig.parallel((_, { team }) =>
      team.collect(6, Int32Array, (row, _, out) => {
        const own = team.collect(row, Int32Array, (from, _, inner) => inner.push(from));
        out.append(own);
        if (row % 2 === 0) team.free(own);
        out.push(-team.find(100, (from, to) => (to > row ? Math.max(from, row) : -1)));
        out.push(team.reduceArray(row, 2, (from, to, sums) => void (sums[1] += 10 * (to - from)))[1]);
      }),
    );
    expect([...values]).toEqual(range(6).flatMap((row) => [...range(row), 0 - row, 10 * row]));
    expect(await usedIn(rig)).toEqual(empty);
  });
});

test('any other call has a team of one, whose arrays outlive a reset of task.pool, and last through the cleanups', async () => {
  const rig = await start();
  const { master } = rig;
  const empty = await usedIn(rig);
  const squares = ({ pool }, { team, note }) => {
    const array = team.collect(4, Uint16Array, (from, _, out) => out.push(from * from));
    pool.reset();
    pool.addCleanup(() => note(`${pool.array(Uint16Array, 4).fill(1) && array}`));
    return array;
  };
  const input = code(squares);
  const lease = await master.borrow('evaluate', input);
  const results = [
    await master.run('evaluate', input),
    ...(await master.map('evaluate', [input, input]).toArray()),
  ];
  expect([lease.value, ...results]).toEqual(Array(4).fill(Uint16Array.of(0, 1, 4, 9)));
  expect([lease.value.buffer instanceof SharedArrayBuffer, rig.lines(/,/)]).toEqual([
    true,
    Array(4).fill('0,1,4,9'),
  ]);
  lease.release();
  expect(await usedIn(rig)).toEqual(empty);
});

test('find claims pieces in order, and skips those behind a match', async () => {
  const { parallel } = await start({ workers: 3 });
  const results = await parallel((_, { team, note, blockUntil }) => {
    const pieces = [];
    const search = (from) => {
      pieces.push(from);
      // The lower match is the later one to be found.
      if (from === 10) blockUntil('found 11');
      if (from === 11) note('found 11');
      if (from > 11) blockUntil('found 11');
      return from === 10 || from >= 11 ? from : -1;
    };
    return { found: team.find(2 ** 50, search, { grain: 1 }), pieces };
  });
  expect(results.map(({ found }) => found)).toEqual([10, 10, 10]);
  const pieces = results.flatMap(({ pieces }) => pieces).sort((a, b) => a - b);
  expect([range(12), range(13)]).toContainEqual(pieces);
});

test("a lease has each member's own memory too, survives their workers, and can be passed on", async () => {
  const rig = await start({ workers: 2 });
  const lease = await borrowParallel(rig, ({ pool }, { team }) => ({
    own: pool.array(Uint8Array, 3).fill(team.rank + 1),
    all: team.collect(1000, Uint8Array, (from, to, out) => out.append(new Uint8Array(to - from).fill(5))),
  }));
  const passed = await rig.master.borrow('echo', lease.value[1]);
  await rig.master.reload();
  const scribble = () => rig.master.broadcast('fill', { size: 7 * MiB, byte: 255 });
  await scribble();
  expect(lease.value).toEqual(
    [1, 2].map((byte) => ({ own: new Uint8Array(3).fill(byte), all: new Uint8Array(1000).fill(5) })),
  );
  lease.release();
  await rig.master.reload();
  await scribble();
  expect(passed.value).toEqual({ own: Uint8Array.of(2, 2, 2), all: new Uint8Array(1000).fill(5) });
  passed.release();
  expect(rig.master.stats().map(({ state }) => state)).toEqual(['ready', 'ready']);
});

test('teams that wait for each other can each take most of a heap', async () => {
  const rig = await start({ workers: 2 });
  const calls = range(5).map(() => rig.parallel((_, { team }) => team.array(Uint8Array, 6 * 2 ** 20).length));
  expect(await Promise.all(calls)).toEqual(Array(5).fill([6 * MiB, 6 * MiB]));
});

test("the others find the heap of a new member 0, and a new member finds the old one's", async () => {
  const rig = await start({ workers: 3 });
  const sums = () =>
    rig.parallel(
      (_, { team }) => team.reduceArray(90, 1, (from, to, sums) => void (sums[0] += to - from))[0],
    );
  for (const [i, rank] of [0, 2, 0].entries()) {
    expect(await sums()).toEqual([90, 90, 90]);
    await rejection(rig.parallel((_, { team }, rank) => team.rank === rank && process.exit(), rank));
    await rig.event('worker-ready', 4 + i);
  }
  expect(await sums()).toEqual([90, 90, 90]);
});

describe.each(['parallel', 'borrowParallel'])('in %s', (method) => {
  test.each([
    ['returns', () => 0, undefined],
    ['throws', () => JSON.parse('{'), { name: 'SyntaxError' }],
    ['exits', () => process.exit(3), coded('ERR_WORKER_DIED')],
    ['crashes', () => new Promise(() => setImmediate(() => JSON.parse('{'))), coded('ERR_WORKER_DIED')],
  ])('an array stays while member 1 writes to it, after member 0 %s', async (_, ending, cause) => {
    const rig = await start({ workers: 2 });
    const empty = await usedIn(rig);
    const write = (_, { team, note, blockUntil }, ending) => {
      const array = team.array(Uint8Array, 3 * 2 ** 20);
      team.for(array.length, (from, to) => array.fill(1, from, to));
      if (team.rank === 0) return new Function(`return ${ending}`)()();
      note('waiting');
      blockUntil('filled');
      note(`the array has ${[...new Set(array)]}`);
      array.fill(2);
    };
    const call = rig.master[method]('evaluate', code(write, String(ending))).catch((error) => error);
    await rig.noted('waiting');
    // Only slot 0 can run it, with its old worker or a new one.
    const other = await rig.master.borrow('fill', { size: 3 * MiB, byte: 9 });
    rig.note('filled');
    const outcome = await call;
    if (cause !== undefined) expect(outcome).toMatchObject(cause);
    expect([rig.lines(/^the array/), new Set(other.value)]).toEqual([['the array has 1'], new Set([9])]);
    outcome.release?.();
    other.release();
    expect([await usedIn(rig), rig.master.stats().length, leasesIn(rig)]).toEqual([empty, 2, 0]);
  });

  test('an abort in mid-collect leaves nothing', async () => {
    const rig = await start({ workers: 3 });
    const empty = await usedIn(rig);
    const controller = new AbortController();
    const endless = ({ pool }, { team, note }) => {
      pool.alloc(100_000);
      team.array(Float64Array, 1000);
      team.collect(2 ** 50, Uint8Array, (from, _, out) => from < 9 && out.push(note('collecting') ?? 1), {
        grain: 1,
      });
    };
    const call = rejection(rig.master[method]('evaluate', code(endless), { signal: controller.signal }));
    await rig.noted('collecting', 9);
    controller.abort('enough');
    expect([await call, await usedIn(rig), leasesIn(rig)]).toEqual(['enough', empty, 0]);
  });
});

test('if one result of borrowParallel cannot be sent, the others are released', async () => {
  const rig = await start({ workers: 3 });
  const empty = await usedIn(rig);
  const error = await rejection(
    borrowParallel(rig, (_, { team }) => [team.array(Uint8Array, 99), team.rank === 2 && team]),
  );
  expect([error.code, await usedIn(rig), leasesIn(rig)]).toEqual(['ERR_NOT_CLONEABLE', empty, 0]);
});

test("a kernel fills a team's array, and writes to the sums of a piece", async () => {
  const { master } = await start({ workers: 3, wasm: true, modules: ['kernels.js', 'a.js'].map(fixture) });
  const fill = (_, { c, team }) => {
    const bytes = team.array(Uint8Array, 100_000);
    team.for(bytes.length, (from, to) => c.fill(bytes, from, to, 7));
    const one = team.collect(1, Float64Array, (_, __, out) => out.push(1));
    const [pieces] = team.reduceArray(50, 1, (_, __, sums) => c.c_memcpy(sums, one, 8), { grain: 1 });
    return { bytes, pieces };
  };
  const lease = await master.borrowParallel('withKernels', code(fill));
  expect(lease.value.map(({ bytes, pieces }) => [new Set(bytes), pieces])).toEqual(
    Array(3).fill([new Set([7]), 50]),
  );
  lease.release();
});

test('parallel takes empty private arrays, which no member can write to', async () => {
  const { parallel } = await start({ workers: 2 });
  const empties = [
    new Float64Array(0),
    Buffer.alloc(0),
    new ArrayBuffer(0),
    new DataView(new ArrayBuffer(0)),
  ];
  const sizes = (_, __, input) => input.map(({ byteLength }) => byteLength);
  expect(await parallel(sizes, empties)).toEqual(Array(2).fill([0, 0, 0, 0]));
  expect(await rejection(parallel(sizes, [...empties, new Uint8Array(1)]))).toMatchObject(
    coded('ERR_INVALID_ARGUMENT', /private memory/),
  );
});

test('a large collect leaves the heap in one piece for the next array', async () => {
  const { parallel } = await start({ workers: 1, heapSize: 16 * MiB });
  await parallel((_, { team }) => {
    team.collect(900_000, Float64Array, (from, to, out) => {
      for (let i = from; i < to; i++) out.push(i);
    });
  });
  expect(await parallel((_, { team }) => team.array(Uint8Array, 15e6).length)).toEqual([15e6]);
});
