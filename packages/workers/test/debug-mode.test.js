// Debug mode under a master, and in programs that have changed how stacks are made.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { inRepository, launchNode } from '../../../test/helpers.js';
import { code, coded, MiB, rejection, start, tempFolder } from './helpers.js';

const stale = (maker, ender) => ({
  type: 'error',
  error: coded(
    'ERR_CORRUPTION',
    new RegExp(`^Stale write.*\n  Allocated by (\\w+\\.)?${maker} .*\n  Freed by ${ender}$`),
  ),
});

const keepOwn = ({ pool }, { state }) => {
  const keep = () => pool.array(Uint8Array, 9);
  state.view = keep();
};
const keepTeams = (_, { state, team }) => {
  const keep = () => team.array(Uint8Array, 9);
  state.view = keep();
};
const writeKept = ({ cycle }, { state }) => void (cycle.worker === 0 && state.view.fill(1));

describe.each([{ workers: 1 }, { threads: false }])('with %o', (options) => {
  test.each([
    ['run', keepOwn, 'the end of task "evaluate"'],
    ['borrow', keepOwn, 'the end of the lease of task "evaluate"'],
    ['parallel', keepTeams, 'the end of task "evaluate"'],
    ['borrowParallel', keepTeams, 'the end of the lease of task "evaluate"'],
  ])(
    'a view that is kept from %s is reported when the worker ends, and fails no call',
    async (method, keep, ender) => {
      const { master, eventsOf } = await start({ ...options, debug: true });
      (await master[method]('evaluate', code(keep)))?.release?.();
      await master.broadcast('evaluate', code(writeKept));
      await master.quit();
      expect(eventsOf('error')).toMatchObject([{ ...stale('keep', ender), slot: 0 }]);
    },
  );
});

test('it is reported once, as soon as its memory leaves the quarantine', async () => {
  const { master, evaluate, event, eventsOf } = await start({ debug: true });
  await evaluate(keepOwn);
  await evaluate(writeKept);
  await master.run('fill', { size: 3 * MiB, byte: 1 });
  expect(await event('error')).toMatchObject(stale('keep', 'the end of task "evaluate"'));
  await master.quit();
  expect(eventsOf('error')).toHaveLength(1);
});

test('and when the worker ends by process.exit', async () => {
  const { evaluate, eventsOf } = await start({ debug: true });
  await evaluate(keepOwn);
  await evaluate(writeKept);
  await rejection(evaluate(() => process.exit()));
  expect(eventsOf('error')).toMatchObject([stale('keep', 'the end of task "evaluate"')]);
});

test("the master's own heap is checked when it ends", async () => {
  const { master, eventsOf } = await start({ debug: true });
  const pool = master.createPool();
  const keep = () => pool.copy('a');
  const end = () => pool.destroy();
  const view = keep();
  end();
  view[0] = 1;
  await master.quit();
  expect(eventsOf('error')).toMatchObject([stale('keep', 'end .*')]);
});

test('a lease is not poisoned before its release, counts among the sites, and is checked then', async () => {
  const { master, evaluate, eventsOf } = await start({ debug: true });
  const lease = await master.borrow('fill', { size: 100, byte: 7 });
  const view = lease.value;
  const sites = () => evaluate(({ cycle }) => cycle.pool.heap.sites().filter(({ bytes }) => bytes > 0));
  await master.run('fill', { size: 6 * MiB, byte: 1 });
  expect([new Set(view), await sites()]).toEqual([
    new Set([7]),
    [{ site: expect.stringMatching(/fill .*tasks\.js:\d+:\d+/), kind: 'allocation', count: 1, bytes: 100 }],
  ]);
  new Uint8Array(view.buffer)[view.byteOffset + 100] = 1;
  lease.release();
  expect([await sites(), new Set(view)]).toEqual([[], new Set([0xdd])]);
  view[3] = 1;
  await master.quit();
  expect(eventsOf('error')).toMatchObject([
    { error: coded('ERR_CORRUPTION', /^Overrun.* offset 100/) },
    stale('fill', 'the end of the lease of task "fill"'),
  ]);
});

test.each([100, 3 * MiB])(
  'a write to %i bytes is reported though the worker has yet to hear of their release',
  async (size) => {
    const { master, evaluate, eventsOf } = await start({ debug: true });
    const [written, intact] = [
      await master.borrow('fill', { size, byte: 7 }),
      await master.borrow('fill', { size, byte: 7 }),
    ];
    const flag = master.createPool().array(Int32Array, 2);
    const blocked = evaluate((_, __, input) => {
      Atomics.store(input, 0, 1);
      Atomics.notify(input, 0);
      Atomics.wait(input, 1, 0);
    }, flag);
    await Atomics.waitAsync(flag, 0, 0).value;
    const view = written.value;
    intact.value.fill(8);
    intact.release();
    written.release();
    view[size - 1] = 1;
    Atomics.store(flag, 1, 1);
    Atomics.notify(flag, 1);
    await blocked;
    await master.quit();
    expect(eventsOf('error')).toMatchObject([stale('fill', 'the end of the lease of task "fill"')]);
    expect(eventsOf('error')[0].error.message).toContain(`offset ${size - 1}.`);
  },
);

test.each([
  [
    'team.free',
    (_, { team }) => {
      const array = team.array(Uint8Array, 9);
      team.free(array);
      if (team.rank === 1) array[3] = 1;
    },
  ],
  [
    'reduceArray',
    (_, { team }) => {
      let kept;
      team.reduceArray(1, 2, (_, __, sums) => void (kept = sums));
      if (kept) kept[0] = 1;
    },
  ],
])('a write by any member straight after %s is reported', async (_, task) => {
  const { master, parallel, eventsOf } = await start({ workers: 2, debug: true });
  for (let i = 0; i < 20; i++) await parallel(task);
  await master.quit();
  expect(eventsOf('error').map(({ error }) => error.message.slice(0, 11))).toEqual(
    Array(20).fill('Stale write'),
  );
});

test("an underrun of a team's array rejects the call, and a full heap names who fills it", async () => {
  const { parallel, evaluate } = await start({ workers: 2, debug: true });
  const underrun = (_, { team }) => {
    const gather = () => team.collect(9, Uint8Array, (_, __, out) => out.push(1));
    const { buffer, byteOffset } = gather();
    if (team.rank === 1) new Uint8Array(buffer)[byteOffset - 1] ^= 1;
    team.barrier();
  };
  expect(await rejection(parallel(underrun))).toMatchObject(
    coded('ERR_CORRUPTION', /^Underrun.*\n.* by gather /),
  );
  const leak = ({ cycle }) => {
    const hoard = () => cycle.pool.alloc(2 ** 20);
    for (;;) hoard();
  };
  expect(await rejection(evaluate(leak))).toMatchObject(
    coded('ERR_OUT_OF_MEMORY', /raise heapSize\.\n {2}7340032 bytes in 7 allocations by hoard /),
  );
});

describe('the site of an allocation in a program', () => {
  /** Its allocation is on line 7 of app.ts. The build moves that. */
  async function siteIn(prelude, flags = []) {
    const folder = tempFolder();
    const source = `import { Heap, PoolArray } from ${JSON.stringify(inRepository('dist/core.node.js'))};
      interface Unused {}
      ${prelude};
      const settings = () => [Error.stackTraceLimit, Error.prepareStackTrace];
      const before = settings();
      const pool = new Heap({ size: 2 ** 20, debug: true }).createPool();
      function fill() { new PoolArray(pool, Uint8Array, 0); pool.from(new Uint8Array(9)); }
      fill();
      console.log(settings().every((setting, i) => setting === before[i]), pool.sites()[0].site);
      pool.destroy();
      pool.heap.check();`;
    writeFileSync(join(folder, 'app.ts'), source);
    const outfile = join(folder, 'app.mjs');
    buildSync({
      entryPoints: [join(folder, 'app.ts')],
      outfile,
      sourcemap: true,
      banner: { js: '\n'.repeat(20) },
    });
    const { code, stdout, stderr } = await launchNode([...flags, outfile]).ended;
    expect(code, stderr).toBe(0);
    return stdout.trim().replace(/\(.*[\\/](app\.\w+:\d+):\d+\)/, '$1');
  }
  const MAPS = ['--enable-source-maps'];

  test("follows source maps where Node's stacks do", async () => {
    expect(await siteIn('')).toMatch(/^true fill app\.mjs:[23]\d$/);
    expect(await siteIn('', MAPS)).toBe('true fill app.ts:7');
  });

  test.each([
    'Error.stackTraceLimit = 0',
    'delete Error.stackTraceLimit',
    'Error.prepareStackTrace = (_, frames) => frames',
    "Error.prepareStackTrace = () => 'hidden'",
    "Error.prepareStackTrace = () => JSON.parse('{')",
    'Object.freeze(Error)',
  ])('survives %s', async (prelude) => {
    expect(await siteIn(prelude, MAPS)).toBe('true fill app.ts:7');
  });

  test('is found with frozen intrinsics, and is unknown where stacks are frozen off', async () => {
    expect(await siteIn('', ['--frozen-intrinsics'])).toMatch(/^true fill app\.mjs:\d+$/);
    expect(await siteIn('Error.stackTraceLimit = 0; Object.freeze(Error)')).toBe('true unknown');
    expect(await siteIn('delete Error.captureStackTrace')).toBe('true unknown');
  });
});
