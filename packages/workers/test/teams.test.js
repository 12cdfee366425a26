// What the members of a team can do together.

import { describe, expect, test } from 'vitest';
import { code, coded, collect, MiB, range, rejection, start } from './helpers.js';

const shared = (length) => new Int32Array(new SharedArrayBuffer(4 * length));

describe.each([{ workers: 3 }, { workers: 1 }, { threads: false }])('with %o', (options) => {
  const size = options.workers ?? 1;

  test('each worker runs the task once, and the results are by rank', async () => {
    const { parallel, master } = await start(options);
    const places = await parallel(({ cycle }, { team: { rank, size } }) => [rank, size, cycle.worker]);
    expect(places).toEqual(range(size).map((rank) => [rank, size, rank]));
    expect(master.metrics()).toMatchObject({ completed: size, failed: 0, queued: 0, running: 0 });
  });

  test('a loop writes a shared array, and the next one sees all of it', async () => {
    const { parallel, master } = await start(options);
    const values = master.createPool().from(Float64Array.from(range(1000)));
    const sums = await parallel((_, { team }, values) => {
      const { for: loop, reduce } = team;
      const each = (action) => (from, to) => {
        let sum = 0;
        for (let i = from; i < to; i++) sum += action(i);
        return sum;
      };
      loop(
        1000,
        each((i) => (values[i] *= 2)),
      );
      return reduce(
        1000,
        each((i) => values[999 - i]),
        (a, b) => a + b,
        5,
      );
    }, values);
    expect(sums).toEqual(Array(size).fill(999 * 1000 + 5));
    expect([...values]).toEqual(range(1000).map((i) => 2 * i));
  });

  test('nobody passes a barrier before all have come', async () => {
    const { parallel } = await start(options);
    const early = await parallel((_, { team }, arrivals) => {
      let early = 0;
      for (let step = 1; step <= 3000; step++) {
        Atomics.add(arrivals, 0, 1);
        team.barrier();
        if (Atomics.load(arrivals, 0) < step * team.size) early++;
      }
      return early;
    }, shared(1));
    expect(early).toEqual(Array(size).fill(0));
  });

  test('gather copies values of every size and sort, as run does', async () => {
    const { parallel } = await start(options);
    const results = await parallel(async ({ pool }, { team, Interner }, MiB) => {
      const { rank } = team;
      const view = pool.array(Int32Array, 2).fill(rank);
      const names = new Interner(pool);
      names.intern(Buffer.from(`name ${rank}`));
      const small = team.gather({ view, names, map: new Map([[rank, 1n]]) });
      view.fill(9);
      const sizes = [30_000, 80_000, 100_000, 4 * MiB, 10].map((length) =>
        // One member's stays small.
        team.gather(rank === 1 ? [rank] : new Uint8Array(length).fill(rank)).map((bytes) => bytes.at(-1)),
      );
      const texts = team.gather(String(rank).repeat(2 * MiB)).map((text) => text.at(-1));
      const cells = team.gather(new Int32Array(new SharedArrayBuffer(4)));
      for (const cell of cells) Atomics.add(cell, 0, 1);
      const blobs = team.gather(new Blob([`blob ${rank}`]));
      return {
        small: small.map(({ view, names, map }) => [view[1], Buffer.from(names.key(0)).toString(), map]),
        sizes,
        texts,
        cells: cells.map((cell) => cell[0]),
        blobs: blobs.map((blob) => blob.size),
      };
    }, MiB);
    const ranks = range(size);
    const expected = {
      small: ranks.map((rank) => [rank, `name ${rank}`, new Map([[rank, 1n]])]),
      sizes: Array(5).fill(ranks),
      texts: ranks.map(String),
      cells: Array(size).fill(size),
      blobs: Array(size).fill(6),
    };
    expect(results).toEqual(Array(size).fill(expected));
  });

  test('a loop inside a body runs on that member alone', async () => {
    const { parallel } = await start(options);
    const totals = await parallel((_, { team }) => {
      const add = (a, b) => a + b;
      const row = (y) => team.reduce(y, (from, to) => to - from, add, 0);
      return team.reduce(50, row, add, 0, { grain: 1 });
    });
    expect(totals).toEqual(Array(size).fill((49 * 50) / 2));
  });

  test('a count may be 0, or any safe integer', async () => {
    const { parallel } = await start(options);
    const [totals] = await parallel((_, { team }) =>
      [
        [0, undefined],
        [Number.MAX_SAFE_INTEGER, undefined],
        [Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER - 1],
        [2 ** 45 + 1, 2 ** 31],
      ].map(([count, grain]) =>
        team.reduce(
          count,
          (from, to) => to - from,
          (a, b) => a + b,
          0,
          { grain },
        ),
      ),
    );
    expect(totals).toEqual([0, Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER, 2 ** 45 + 1]);
  });

  test('private memory in the input is refused, and nothing runs', async () => {
    const { parallel, lines } = await start(options);
    for (const input of [new Float64Array(4), { deep: [Buffer.from('x')] }, new ArrayBuffer(8)]) {
      const error = await rejection(parallel((_, { note }) => note('ran'), input));
      expect(error).toMatchObject(coded('ERR_INVALID_ARGUMENT', /private memory.*pool\.from/));
    }
    expect(lines(/^ran$/)).toEqual([]);
  });
});

test('a piece goes to whichever member is free, however long another takes', async () => {
  const { parallel } = await start({ workers: 2 });
  const counts = await parallel((_, { team }, done) => {
    let count = 0;
    const body = (from) => {
      count++;
      // It ends only after all the others.
      while (from === 0 && Atomics.load(done, 0) < 99) Atomics.wait(done, 0, done[0], 100);
      Atomics.add(done, 0, 1);
      Atomics.notify(done, 0);
    };
    team.for(100, body, { grain: 1 });
    return count;
  }, shared(1));
  expect(counts[0] + counts[1]).toBe(100);
});

test('millions of pieces take no more memory than a few', async () => {
  const { parallel } = await start({
    workers: 2,
    heapSize: 2 ** 16,
    resourceLimits: { maxOldGenerationSizeMb: 16 },
  });
  const results = await parallel((_, { team }) => {
    const before = process.memoryUsage().arrayBuffers;
    const total = team.reduce(
      5e6,
      (from) => from,
      (a, b) => a + b,
      0,
      { grain: 1 },
    );
    return [total, process.memoryUsage().arrayBuffers - before < 2 ** 16];
  });
  expect(results).toEqual(Array(2).fill([(5e6 * (5e6 - 1)) / 2, true]));
});

test('any other call has a team of one', async () => {
  const { master } = await start({ workers: 2 });
  const sum = code((_, { team }) => {
    team.barrier();
    return [
      team.rank,
      team.size,
      team.gather('a'),
      team.reduce(
        9,
        (from, to) => to - from,
        (a, b) => a + b,
        1,
      ),
    ];
  });
  const parts = code(function* (_, { team }) {
    yield team.gather(team.size);
  });
  const expected = [0, 1, ['a'], 10];
  expect(await master.run('evaluate', sum)).toEqual(expected);
  expect((await master.borrow('evaluate', sum)).value).toEqual(expected);
  expect(await master.broadcast('evaluate', sum)).toEqual([expected, expected]);
  expect(await collect(master.map('evaluate', Array(20).fill(sum)))).toEqual(Array(20).fill(expected));
  expect(await collect(master.stream('evaluate', parts))).toEqual([[1]]);
});

test('a task whose third parameter has a default keeps that', async () => {
  const { master } = await start();
  expect(await master.run('depth')).toBe(0);
});

test("all members' progress reaches onProgress", async () => {
  const { parallel } = await start({ workers: 2 });
  const heard = [];
  const onProgress = (from) => heard.push(from);
  await parallel((task, { team }) => team.for(3000, task.progress, { grain: 1 }), undefined, { onProgress });
  expect(heard.sort((a, b) => a - b)).toEqual(range(3000));
});

test.each([
  [{ transfer: [] }, /parallel options.*signal, timeout, onProgress/],
  [{ timeout: -1 }, /timeout/],
  [null, /an object/],
])('the options %o are refused', async (options, message) => {
  const { master } = await start();
  expect(await rejection(master.parallel('echo', 1, options))).toMatchObject(
    coded('ERR_INVALID_ARGUMENT', message),
  );
});

test('toArray reads what is left of a map or a stream, or throws its failure', async () => {
  const { master } = await start();
  const results = master.map('echo', range(5));
  await results.next();
  expect(await results.toArray()).toEqual([1, 2, 3, 4]);
  const parts = (fails) =>
    code(function* (_, __, fails) {
      yield* [1, 2];
      if (fails) throw 'no more';
    }, fails);
  expect(await master.stream('evaluate', parts(false)).toArray()).toEqual([1, 2]);
  expect(await rejection(master.stream('evaluate', parts(true)).toArray())).toBe('no more');
});
