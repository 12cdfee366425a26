import { expect, test } from 'vitest';
import { Chain, defineStruct, Heap, Interner, PoolArray } from '../src/index.js';
import { caught, expectCode, KiB, MiB } from './helpers.js';
import { withKernel } from './kernel-helpers.js';

const Named = defineStruct('Named', { name: 'string', id: 'u32' });
const newPool = (options) => new Heap({ size: MiB, debug: true }).createPool(options);
/** A site without its position, such as "fill in debug-sites.test.js". */
const short = (text) => text.replace(/(?:\w+\.)?(\w+) \(.*[\\/]([\w.-]+):\d+:\d+\)/g, '$1 in $2');
const HERE = 'in debug-sites.test.js';
const listed = (sites) =>
  sites.map(({ site, kind, count, bytes }) => `${short(site)}: ${count} ${kind}, ${bytes}`);

test('sites count what is live in a pool and its children, with the most bytes first', () => {
  const pool = newPool();
  const { heap } = pool;
  const small = (owner) => owner.alloc(10);
  const large = (owner) => owner.alloc(5000);
  const cleanup = (owner) => owner.addCleanup(() => {}, 8);
  const child = pool.child();
  for (const owner of [pool, pool, child, heap, heap.createPool()]) small(owner);
  pool.free([large(pool), large(child)][0]);
  const cleanups = [pool, pool, pool, child].map(cleanup);
  cleanups[0].cancel();
  cleanups[1].run();
  const rest = (count) => [
    `small ${HERE}: ${count} allocation, ${10 * count}`,
    `cleanup ${HERE}: 2 cleanup, 16`,
  ];
  expect(listed(pool.sites())).toEqual([`large ${HERE}: 1 allocation, 5000`, ...rest(3)]);
  expect(listed(heap.sites())).toEqual([`large ${HERE}: 1 allocation, 5000`, ...rest(5)]);
  pool.reset();
  expect([pool.sites(), listed(heap.sites())]).toEqual([[], [`small ${HERE}: 2 allocation, 20`]]);
  expectCode(() => child.sites(), 'ERR_POOL_DESTROYED');
});

test('a site is the very line of the stack', () => {
  const pool = newPool();
  const [, line] = [pool.alloc(1), new Error().stack.split('\n')[1]];
  expect(pool.sites()[0].site.replace(/:\d+$/, '')).toBe(line.replace(/^ +at |:\d+$/g, ''));
});

test.each(
  Object.entries({
    array: (pool) => pool.array(Float64Array, 3),
    copy: (pool) => pool.copy('text'),
    from: (pool) => pool.from(new Float64Array(9000)),
    struct: (pool) => Named.create(pool, { name: 'a' }),
    structs: (pool) => Named.array(pool, 9),
    field: (pool) => (Named.create(pool).name = 'abc'),
    poolArray: (pool) => new PoolArray(pool, Uint8Array).resize(9000),
    interner: (pool) => new Interner(pool).intern(Buffer.alloc(9000)),
    chain: (pool) => new Chain(pool).append('x'.repeat(9000)),
  }),
)("they lead through %s to the user's line", (name, allocate) => {
  const pool = newPool();
  allocate(pool);
  expect(new Set(pool.sites().map(({ site }) => short(site)))).toEqual(new Set([`${name} ${HERE}`]));
});

test("they lead through a kernel's malloc, at any depth, and its underrun is named", async () => {
  const { heap, kernel, c } = await withKernel({ debug: true });
  const pool = heap.createPool();
  const build = () => c.tree(0, 500);
  const release = (ptr) => c.c_free(ptr);
  const root = kernel.withPool(pool, build);
  expect(listed(pool.sites())).toEqual([`build ${HERE}: 500 allocation, 6000`]);
  heap.u8[root - 1] ^= 1;
  expect(short(caught(() => release(root)).message)).toMatch(
    /^Underrun.* offset -1\..*\n {2}Allocated by build in/,
  );
  heap.u8[root] = 1;
  expect(short(caught(() => heap.check()).message)).toMatch(
    /^Stale write.*\n.*build in.*\n {2}Freed by release in/,
  );
});

test('the stores that a container has left do not count', () => {
  const pool = newPool();
  const array = new PoolArray(pool, Uint8Array, 10);
  const chain = new Chain(pool, 84);
  chain.append('x'.repeat(200));
  const grow = () => array.resize(40);
  const refill = () => chain.append('y');
  grow();
  chain.clear();
  refill();
  expect(listed(pool.sites())).toEqual([
    `refill ${HERE}: 1 allocation, 100`,
    `grow ${HERE}: 1 allocation, 40`,
  ]);
});

test('outside debug mode, sites throws and says so', () => {
  const pool = new Heap({ size: MiB }).createPool();
  for (const owner of [pool, pool.heap])
    expectCode(() => owner.sites(), 'ERR_UNSUPPORTED', /needs debug mode/);
});

test.each([
  ['the heap', undefined, ['elsewhere', 'first', 'second']],
  ['a limit', 600 * KiB, ['first', 'second', 'third']],
])('when %s is full, the error names the three largest sites, whoever made the call', (_, limit, names) => {
  const pool = newPool({ limit });
  const hogs = {
    fourth: () => pool.alloc(10 * KiB),
    first: () => pool.child().alloc(200 * KiB),
    third: () => pool.alloc(50 * KiB),
    second: () => pool.alloc(100 * KiB),
    elsewhere: () => pool.heap.alloc(300 * KiB),
  };
  for (const hog of Object.values(hogs)) hog();
  const { code, message } = caught(() => pool.child().alloc(400 * KiB));
  expect([code, ...short(message).split('\n').slice(1)]).toEqual([
    'ERR_OUT_OF_MEMORY',
    ...names.map((name) => expect.stringMatching(`^  \\d+ bytes in 1 allocation by ${name} ${HERE}$`)),
  ]);
});

test('an async destroy is named by its caller, though it frees later', async () => {
  const pool = newPool();
  const view = pool.child().copy('a');
  pool.addCleanup(() => new Promise(setImmediate));
  const end = () => pool.destroyAsync();
  await end();
  view[0] = 1;
  expect(short(caught(() => pool.heap.check()).message)).toContain(`Freed by end ${HERE}`);
});
